package io.alderstate.kafka.internal.snapshot;

import io.alderstate.Cursor;
import io.alderstate.kafka.internal.data.Table;
import io.alderstate.log.LogReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.streams.query.Position;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Loads and saves one store's snapshot, checking each against the changelog. Neither a bad file nor
 * a failing disk or broker gets past it as an exception. One thread uses it at a time.
 */
public final class Archive {
  private static final Logger LOG = LoggerFactory.getLogger(Archive.class);

  private final String store;
  private final String layout;
  private final SnapshotFile file;
  private final Changelog changelog;
  private final boolean exactlyOnce;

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

  /** Fills the table and the position if the snapshot can be trusted. Returns where to go on. */
  Map<Integer, Long> load(Table table, Position position) {
    file.deletePartial();
    Map<Integer, Long> loaded = null;
    String objection;
    try {
      Changelog.Status status = status();
      goal = status;
      if (!file.exists()) {
        return Map.of();
      }
      try (LogReader reader = file.open();
          Cursor rows = reader.read()) {
        Stamp stamp = Stamp.decode(reader.metadata());
        objection = stamp.objection(layout, status);
        if (objection == null) {
          table.load(rows, stamp.counters());
          position.merge(stamp.position());
          takenAt = stamp.takenAt();
          completeAt = status.isReadTo(stamp.nextOffsets()) ? status.askedAt() : stamp.completeAt();
          LOG.info("{} loaded {} entries, up to {}", store, reader.entries(), stamp.nextOffsets());
          loaded = stamp.nextOffsets();
        }
      }
    } catch (IOException | UncheckedIOException e) {
      objection = String.valueOf(e.getMessage());
    }
    if (loaded != null) {
      return loaded;
    }
    if (file.exists()) {
      LOG.warn("{} dropped {} and replays its changelog in full: {}", store, file, objection);
      discard();
    }
    return Map.of();
  }

  /** Writes {@code capture} if it proves to be committed. Returns false if it was not written. */
  boolean save(Capture capture, Duration commitTimeout, BooleanSupplier cancelled) {
    try {
      long start = System.nanoTime();
      Map<Integer, Long> nextOffsets =
          committedOffsets(
              capture,
              () ->
                  cancelled.getAsBoolean() || System.nanoTime() - start > commitTimeout.toNanos());
      if (nextOffsets == null) {
        LOG.info("{} skipped a snapshot whose transaction was not seen to commit", store);
        return false;
      }
      Stamp stamp = stamp(capture, nextOffsets, status());
      long writing = System.nanoTime();
      file.write(stamp, capture.view().rows(), cancelled);
      durationMs = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - writing);
      takenAt = capture.takenAt();
      return true;
    } catch (IOException | RuntimeException e) {
      if (!cancelled.getAsBoolean()) {
        LOG.warn(
            "{} could not write {}. The next restart replays more: {}", store, file, e.toString());
      }
      return false;
    }
  }

  void warnOfLostRecords() {
    LOG.warn(
        "{} has writes that did not reach its changelog, and takes no snapshot until it is opened again",
        store);
  }

  void discard() {
    file.delete();
    takenAt = -1;
  }

  void close() {
    changelog.close();
  }

  private @Nullable Map<Integer, Long> committedOffsets(Capture capture, BooleanSupplier giveUp)
      throws IOException {
    Map<Integer, Long> committed = new HashMap<>(capture.nextOffsets());
    if (exactlyOnce) {
      for (Map.Entry<Integer, Long> next : committed.entrySet()) {
        OptionalLong resume = changelog.awaitCommit(next.getKey(), next.getValue(), giveUp);
        if (resume.isPresent()) {
          next.setValue(resume.getAsLong());
        } else if (capture.unproven()) {
          return null;
        }
      }
    }
    return committed;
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
        capture.view().counters(),
        capture.position());
  }

  private Changelog.Status status() throws IOException {
    Changelog.Status status;
    try {
      status = changelog.status();
    } catch (KafkaException e) {
      throw new IOException("the broker could not be asked: " + e, e);
    }
    if (topicId == null) {
      topicId = status.topicId();
    } else if (!topicId.equals(status.topicId())) {
      throw new IOException("the changelog topic was recreated while the store was open");
    }
    return status;
  }
}
