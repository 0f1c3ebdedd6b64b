package io.alderstate.kafka.internal.snapshot;

import io.alderstate.kafka.internal.data.Table;
import io.alderstate.kafka.internal.snapshot.WaitBudget.Deadline;
import io.alderstate.sorted.SortedFileException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.streams.errors.ProcessorStateException;
import org.apache.kafka.streams.query.Position;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Loads and saves one store's snapshot, checking each against the changelog. Neither a bad file nor
 * a failing disk or broker gets past it as an exception, unless the disk keeps a store from its
 * only copy. The task's thread and the background writer share it. Its monitor guards the file, and
 * nobody holds it while waiting for the broker.
 */
public final class Archive {
  private static final Logger LOG = LoggerFactory.getLogger(Archive.class);

  private static final String KEPT_UNUSED =
      "{} keeps {} unused and replays its changelog in full: {}";

  /** How long the background waits for a transaction to end. */
  private static final Duration COMMIT_TIMEOUT = Duration.ofMinutes(1);

  /**
   * How long a close waits for that. It is no fault of the broker's if it is too short: Kafka
   * flushes caches after the last commit, into a transaction that this very thread has open.
   */
  private static final Duration CLOSE_COMMIT_TIMEOUT = Duration.ofSeconds(3);

  /** How often either looks meanwhile whether to give up. */
  private static final long CANCEL_CHECK_MS = 20;

  /** What the broker said about a capture. The offsets are null if it is not known as committed. */
  private record Verdict(Changelog.Status status, @Nullable Map<Integer, Long> nextOffsets) {}

  private final String store;
  private final String layout;
  private final SnapshotFile file;
  private final Changelog changelog;
  private final boolean exactlyOnce;

  /** The status asked for when the store was opened; null once it has been taken into account. */
  private @Nullable CompletableFuture<Changelog.Status> opening;

  /** The topic that the store was restored from; null until the broker has answered. */
  private @Nullable Uuid topicId;

  /** The oldest end of the changelog that the store has not been seen to reach. */
  private Changelog.@Nullable Status goal;

  /**
   * See {@link Stamp#completeAt}. For a replay from the start it is when that began: a tombstone
   * starts to age only when compaction removes the values before it, and those were still read.
   */
  private long completeAt = System.currentTimeMillis();

  private volatile long takenAt = -1;
  private volatile long durationMs = -1;

  /**
   * Touches neither disk nor broker yet.
   *
   * @param store names the store and its task in the log
   * @param layout differs between stores that could not read each other's rows
   * @param exactlyOnce whether the store's changelog or input is committed in transactions
   */
  public Archive(
      String store, String layout, SnapshotFile file, Changelog changelog, boolean exactlyOnce) {
    this.store = store;
    this.layout = layout;
    this.file = file;
    this.changelog = changelog;
    this.exactlyOnce = exactlyOnce;
  }

  /** Returns the time since the rows of the snapshot on disk were taken, or -1 if there is none. */
  public long ageMs() {
    long taken = takenAt;
    return taken < 0 ? -1 : Math.max(0, System.currentTimeMillis() - taken);
  }

  /** Returns how long the last snapshot took to write, or -1 if none has been written. */
  public long durationMs() {
    return durationMs;
  }

  /**
   * Fills the table and the position if the snapshot can be trusted. Returns where to go on.
   *
   * @param deadline null if the snapshot is the only copy, to be loaded however long that takes
   */
  Map<Integer, Long> load(Table table, Position position, @Nullable Deadline deadline) {
    file.deleteStrays();
    if (table.spilling() == null) {
      file.deleteSpillFiles();
    }
    CompletableFuture<Changelog.Status> asked = changelog.status();
    opening = asked;
    if (!file.exists()) {
      return Map.of();
    }
    Changelog.Status status;
    try {
      status = changelog.await(asked, remainingNanos(deadline));
    } catch (BrokerUnavailableException e) {
      LOG.info(KEPT_UNUSED, store, file, e.getMessage());
      return Map.of();
    } catch (IOException e) {
      LOG.warn(KEPT_UNUSED, store, file, e.getMessage());
      return Map.of();
    }
    BooleanSupplier late = () -> remainingNanos(deadline) == 0;
    boolean onlyCopy = deadline == null;
    String objection;
    try {
      Stamp stamp = file.stamp();
      objection = stamp.objection(layout, status);
      if (objection == null) {
        file.load(stamp, table, /* verify= */ onlyCopy, late);
        position.merge(stamp.position());
        takenAt = stamp.takenAt();
        completeAt = status.isReadTo(stamp.nextOffsets()) ? status.askedAt() : stamp.completeAt();
        long entries = table.live().rows().size();
        LOG.info("{} loaded {} entries, up to {}", store, entries, stamp.nextOffsets());
        return stamp.nextOffsets();
      }
    } catch (IOException | UncheckedIOException e) {
      objection = String.valueOf(e.getMessage());
      if (isFaultOfDisk(e)) {
        if (onlyCopy) {
          throw new ProcessorStateException(
              "%s has no changelog, and cannot open %s: %s".formatted(store, file, objection), e);
        }
        LOG.warn(KEPT_UNUSED, store, file, objection);
        return Map.of();
      }
    }
    if (late.getAsBoolean()) {
      LOG.warn(
          KEPT_UNUSED,
          store,
          file,
          "reading it would bring its thread too close to max.poll.interval.ms or transaction.timeout.ms");
    } else {
      String next = onlyCopy ? "starts empty" : "replays its changelog in full";
      LOG.warn("{} dropped {} and {}: {}", store, file, next, objection);
      discard();
    }
    return Map.of();
  }

  /** Writes {@code capture} if it proves to be committed. Returns false if it was not written. */
  boolean saveInBackground(Capture capture, BooleanSupplier cancelled) {
    long start = System.nanoTime();
    BooleanSupplier giveUp =
        () -> cancelled.getAsBoolean() || System.nanoTime() - start > COMMIT_TIMEOUT.toNanos();
    try {
      return write(capture, await(verify(changelog.status(), capture, giveUp), giveUp), cancelled);
    } catch (IOException | RuntimeException e) {
      if (!cancelled.getAsBoolean()) {
        logFailure(e);
      }
      return false;
    }
  }

  /**
   * Like {@link #saveInBackground}, on the task's thread.
   *
   * @param deadline null if the snapshot must be written however long that takes
   */
  void saveOnClose(Capture capture, @Nullable Deadline deadline) {
    BooleanSupplier late = () -> remainingNanos(deadline) == 0;
    AtomicBoolean over = new AtomicBoolean();
    try {
      if (!late.getAsBoolean()) {
        CompletableFuture<Changelog.Status> status = changelog.status();
        changelog.await(status, remainingNanos(deadline));
        long start = System.nanoTime();
        CompletableFuture<Verdict> asked = verify(status, capture, over::get);
        BooleanSupplier waited = () -> System.nanoTime() - start > CLOSE_COMMIT_TIMEOUT.toNanos();
        Verdict verdict = await(asked, () -> late.getAsBoolean() || waited.getAsBoolean());
        if (verdict == null) {
          // A client that works now gives up at once. One that hangs pauses the other stores' too.
          over.set(true);
          verdict = changelog.await(asked, remainingNanos(deadline));
        }
        if (write(capture, verdict, late) || !late.getAsBoolean()) {
          return;
        }
      }
    } catch (IOException | RuntimeException e) {
      if (!late.getAsBoolean()) {
        logFailure(e);
        return;
      }
    } finally {
      over.set(true);
    }
    LOG.info("{} skipped its last snapshot, as its thread had no time left", store);
  }

  void warnOfLostRecords() {
    LOG.warn(
        "{} has writes that did not reach its changelog, and takes no snapshot until it is opened again",
        store);
  }

  synchronized void discard() {
    file.delete();
    takenAt = -1;
  }

  /** Deletes the snapshot if it needs {@code damaged}, as opening it would not find that out. */
  synchronized void discardIfItNames(Path damaged) {
    if (file.names(damaged)) {
      LOG.warn("{} dropped {}, which names a damaged file", store, file);
      discard();
    }
  }

  /** Waits for a cancelled write to end, so that no file changes after this. */
  synchronized void close() {
    changelog.close();
  }

  /**
   * The status comes first, because it fails fast if the broker does not answer. Should the topic
   * be recreated after it, the snapshot bears the old id and is never used.
   */
  private CompletableFuture<Verdict> verify(
      CompletableFuture<Changelog.Status> asked, Capture capture, BooleanSupplier giveUp) {
    Map<Integer, Long> offsets = capture.nextOffsets();
    return asked.thenCompose(
        status -> {
          if (!exactlyOnce || offsets.isEmpty()) {
            return CompletableFuture.completedFuture(new Verdict(status, offsets));
          }
          // Only a global store has several partitions, and it has no transactions.
          Map.Entry<Integer, Long> next = offsets.entrySet().iterator().next();
          return changelog
              .confirmCommit(next.getKey(), next.getValue(), giveUp)
              .thenApply(
                  resume ->
                      resume.isPresent()
                          ? new Verdict(status, Map.of(next.getKey(), resume.getAsLong()))
                          : new Verdict(status, capture.unproven() ? null : offsets));
        });
  }

  /** Returns null if {@code giveUp} turns true first. */
  private static @Nullable Verdict await(CompletableFuture<Verdict> verdict, BooleanSupplier giveUp)
      throws IOException {
    while (true) {
      try {
        return verdict.get(CANCEL_CHECK_MS, TimeUnit.MILLISECONDS);
      } catch (TimeoutException e) {
        if (giveUp.getAsBoolean()) {
          return null;
        }
      } catch (ExecutionException e) {
        throw Changelog.failure(e);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        return null;
      }
    }
  }

  private synchronized boolean write(
      Capture capture, @Nullable Verdict verdict, BooleanSupplier cancelled) throws IOException {
    if (cancelled.getAsBoolean()) {
      return false;
    }
    if (verdict == null || verdict.nextOffsets() == null) {
      LOG.info("{} skipped a snapshot whose transaction was not seen to commit", store);
      return false;
    }
    requireSameTopic(verdict.status());
    Stamp stamp = stamp(capture, verdict.nextOffsets(), verdict.status());
    durationMs = TimeUnit.NANOSECONDS.toMillis(capture.rows().save(file, stamp, cancelled));
    takenAt = capture.takenAt();
    return true;
  }

  private void logFailure(Exception e) {
    if (e instanceof BrokerUnavailableException) {
      LOG.info("{} skipped a snapshot: {}", store, e.getMessage());
    } else {
      LOG.warn(
          "{} could not write {}. The next restart replays more: {}", store, file, e.toString());
    }
  }

  /** Returns true if the snapshot may be good, as when the disk has no room to open it. */
  private static boolean isFaultOfDisk(Exception failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof SortedFileException known) {
        return known.damagedFile() == null;
      }
      if (cause instanceof ClosedByInterruptException) {
        return true;
      }
      if (cause instanceof FileSystemException) {
        return !(cause instanceof NoSuchFileException);
      }
    }
    return false;
  }

  private static long remainingNanos(@Nullable Deadline deadline) {
    return deadline == null ? Long.MAX_VALUE : deadline.remainingNanos();
  }

  private Stamp stamp(Capture capture, Map<Integer, Long> nextOffsets, Changelog.Status status) {
    // A busy store is always a little behind the end, but it does pass the end seen last time.
    if (status.isReadTo(nextOffsets)) {
      goal = status;
    }
    if (goal != null && goal.isReadTo(nextOffsets)) {
      completeAt = Math.max(completeAt, goal.askedAt());
      goal = null;
    }
    if (goal == null) {
      goal = status;
    }
    return new Stamp(
        layout,
        status.topicId(),
        nextOffsets,
        capture.takenAt(),
        completeAt,
        capture.rows().counters(),
        capture.position(),
        /* files= */ null);
  }

  private void requireSameTopic(Changelog.Status status) throws IOException {
    if (opening != null && opening.isDone() && !opening.isCompletedExceptionally()) {
      goal = opening.join();
      topicId = goal.topicId();
    }
    opening = null;
    if (topicId == null) {
      topicId = status.topicId();
    } else if (!topicId.equals(status.topicId())) {
      throw new IOException("the changelog topic was recreated while the store was open");
    }
  }
}
