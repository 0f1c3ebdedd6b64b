package io.alderstate.kafka.internal.snapshot;

import io.alderstate.kafka.internal.Background;
import io.alderstate.kafka.internal.data.Table;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import org.apache.kafka.streams.query.Position;
import org.jspecify.annotations.Nullable;

/**
 * Follows which changelog offsets a store's contents reflect, and saves the contents when they
 * reflect some exactly. Only the thread that has the task calls it: the stream thread, or the state
 * updater during a restore.
 */
public final class LocalSnapshots {
  /*
   * A snapshot must hold every record before its offset and none after it: a join store would get
   * a replayed record twice. So the offsets that Kafka passes to commit() are not believed where
   * there is a better source. They can be another store's, from an old .checkpoint file; they can
   * lag, when a cache is flushed after they were read; and at shutdown they come even if the
   * transaction failed.
   *
   *   after a restore     the offset of the last record applied
   *   after own writes    the last offset acknowledged, once the producer has been flushed
   *   after input         what commit() says, for stores whose changelog is an input topic
   *
   * Under exactly-once a running task does not call commit() at all. The store is then captured
   * inside a transaction: just before its commit, when Kafka flushes the producer anyway, or, if
   * the store never hears of commits, between two writes. The Archive saves it only when the broker
   * shows that transaction as committed. It asks that for every own write under exactly-once, so no
   * order of calls can put an aborted write into a snapshot.
   *
   * A flush need not throw when records were lost, so two checks follow it. The offset must have
   * advanced by the number of records sent. Markers of transactions advance it too, so it must also
   * have been acknowledged after the last write: then it lies in that write's transaction, which
   * cannot commit with a record missing.
   */

  /** How records get into the changelog while the task runs. */
  public interface Sender {
    /** Returns the offset after the last record acknowledged, or 0, without waiting. */
    long acknowledged();

    /**
     * Waits for all records sent so far, and returns the next offsets; null if they are unknown.
     */
    @Nullable Map<Integer, Long> flush();
  }

  /** A store rests this many times as long as its snapshot took, however short the interval. */
  private static final int REST_FACTOR = 10;

  /** Time for a commit to finish, before the writer competes with it for cores and the broker. */
  static final long COMMIT_HEAD_START_MS = 50;

  private static final Duration COMMIT_TIMEOUT = Duration.ofMinutes(1);

  /** A close follows the commit, so it need not wait long to see it. */
  private static final Duration COMMIT_TIMEOUT_ON_CLOSE = Duration.ofSeconds(5);

  /** On close, an unchanged snapshot is written again past this age, to keep it within reach. */
  private static final long REFRESH_AGE_MS = Duration.ofHours(1).toMillis();

  private final Archive archive;
  private final Table table;
  private final Position position;
  private final long intervalMs;
  private final @Nullable Sender sender;
  private final boolean capturesInTransactions;
  private final Object saving = new Object();

  private Map<Integer, Long> nextOffsets;
  private boolean written;

  /** Stays true after a refused write, whose input Kafka may go on to report as applied. */
  private boolean writing;

  private boolean unproven;

  /** What the broker had acknowledged at the last write. Kafka flushes between transactions. */
  private long acknowledgedAtWrite;

  /** The number of records sent since {@link #nextOffsets} was set. */
  private long sent;

  /** Whether {@link #beforeCommit} has ever been called. */
  private boolean hearsOfCommits;

  /** Whether {@link #nextOffsets} was read in a transaction that may still be open. */
  private boolean midTransaction;

  /** Counts the times that {@link #nextOffsets} was set. */
  private long changes;

  /** False for good once the contents may differ from every prefix of the changelog. */
  private boolean traceable = true;

  /** The value of {@link #changes} in the snapshot on disk. */
  private volatile long saved;

  private volatile boolean due;
  private volatile boolean stopped;
  private volatile Future<?> timer;

  /**
   * Loads the snapshot into the empty {@code table} and {@code position}, if there is a good one.
   *
   * @param sender null for a store that writes no changelog
   * @param commitsRarely true if {@link #committed} is not called while the task runs
   */
  public LocalSnapshots(
      Archive archive,
      Table table,
      Position position,
      long intervalMs,
      @Nullable Sender sender,
      boolean commitsRarely) {
    this.archive = archive;
    this.table = table;
    this.position = position;
    this.intervalMs = intervalMs;
    this.sender = sender;
    this.capturesInTransactions = commitsRarely && sender != null;
    try {
      nextOffsets = archive.load(table, position);
    } catch (RuntimeException e) {
      archive.close();
      throw e;
    }
    timer = Background.after(intervalMs, () -> due = true);
  }

  /** Returns, for each partition, the first offset that the store does not reflect. */
  public Map<Integer, Long> nextOffsets() {
    return nextOffsets;
  }

  /**
   * Call this before a write, and {@link #afterWrite} after it unless it throws.
   *
   * @param allLogged true if every earlier write is known to have been sent to the changelog
   */
  public void beforeWrite(boolean allLogged) {
    traceable &= !writing;
    if (!hearsOfCommits && allLogged) {
      offerInTransaction();
    }
    written = true;
    writing = true;
  }

  public void afterWrite() {
    writing = false;
  }

  /** Call this for each write that goes to the changelog, before it is sent. */
  public void beforeLogging() {
    if (sender != null) {
      acknowledgedAtWrite = sender.acknowledged();
      sent++;
    }
  }

  /** Call this after writes that {@link #beforeWrite} did not announce. */
  public void markWritten() {
    written = true;
  }

  /** Runs {@code apply}, which writes a batch of the changelog that ends before an offset. */
  public void restore(Runnable apply, int partition, long nextOffset) {
    // Kafka replays over writes that it has not committed only if a processor wrote in close().
    boolean exact = isSettled();
    // Stays false if only part of the batch is applied.
    traceable = false;
    apply.run();
    traceable = exact;
    Map<Integer, Long> advanced = new HashMap<>(nextOffsets);
    advanced.put(partition, nextOffset);
    nextOffsets = advanced;
    // A restore reads only committed records, and a task whose transaction fails is closed.
    unproven = false;
    changes++;
  }

  /** Call this before every commit or before none, with all writes sent to the changelog. */
  public void beforeCommit() {
    hearsOfCommits = true;
    offerInTransaction();
  }

  /** Call this on a commit, with the next offsets that Kafka reports. */
  public void committed(Map<Integer, Long> reported) {
    midTransaction = false;
    catchUp(reported);
    captureIfDue(/* delayMs= */ 0);
  }

  /** Deletes the snapshot and takes no more, as Kafka has declared the store corrupt. */
  public void corrupted() {
    traceable = false;
    stopped = true;
    synchronized (saving) {
      archive.discard();
    }
  }

  /** Saves the store if it has not been written since its last commit. No file changes later. */
  public void close() {
    stopped = true;
    synchronized (saving) {
      timer.cancel(false);
      try {
        if (isSettled() && (changes != saved || archive.ageMs() > REFRESH_AGE_MS)) {
          save(capture(), COMMIT_TIMEOUT_ON_CLOSE, () -> false);
        }
      } finally {
        archive.close();
      }
    }
  }

  /** Whether the store holds nothing but what it restored and what Kafka has called committed. */
  private boolean isSettled() {
    return traceable && !written && !midTransaction;
  }

  private void offerInTransaction() {
    if (capturesInTransactions && due) {
      midTransaction |= written;
      catchUp(Map.of());
      captureIfDue(COMMIT_HEAD_START_MS);
    }
  }

  /** Moves {@link #nextOffsets} past the store's own writes. */
  private void catchUp(Map<Integer, Long> reported) {
    traceable &= !writing;
    if (written && traceable) {
      // Stays false if the flush throws: records were lost then.
      traceable = false;
      Map<Integer, Long> reached = sender == null ? reported : sender.flush();
      if (reached != null && allAcknowledged()) {
        traceable = true;
        sent = 0;
        nextOffsets = reached;
        written = false;
        unproven = true;
        changes++;
      }
    }
  }

  /** Call this after a flush. Warns if it returns false. */
  private boolean allAcknowledged() {
    if (sender == null) {
      return true;
    }
    long before = nextOffsets.values().stream().findAny().orElse(0L);
    long now = sender.acknowledged();
    if (now >= before + sent && now > acknowledgedAtWrite) {
      return true;
    }
    archive.warnOfLostRecords();
    return false;
  }

  private void captureIfDue(long delayMs) {
    if (due && changes != saved && traceable) {
      due = false;
      Capture capture = capture();
      Background.write(delayMs, () -> saveInBackground(capture));
    }
  }

  private Capture capture() {
    return new Capture(
        table.live().freeze(),
        position.copy(),
        nextOffsets,
        unproven,
        changes,
        System.currentTimeMillis());
  }

  private void saveInBackground(Capture capture) {
    synchronized (saving) {
      if (stopped) {
        capture.view().close();
        return;
      }
      if (save(capture, COMMIT_TIMEOUT, () -> stopped)) {
        saved = capture.changes();
      }
      long restMs = Math.max(intervalMs, REST_FACTOR * archive.durationMs());
      timer = Background.after(restMs, () -> due = true);
    }
  }

  private boolean save(Capture capture, Duration commitTimeout, BooleanSupplier cancelled) {
    try {
      return archive.save(capture, commitTimeout, cancelled);
    } finally {
      capture.view().close();
    }
  }
}
