package io.alderstate.flink.internal.parallel;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.alderstate.parallel.Worker;
import io.alderstate.parallel.WorkerFailedException;
import io.alderstate.parallel.WorkerPool;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadFactory;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.streaming.api.TimeDomain;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.util.ExceptionUtils;

/**
 * The task thread's side of the workers: hands them records and timers, and carries out the effects
 * of finished calls. Its methods throw what the function threw.
 */
final class Dispatcher<K, I> implements AutoCloseable {
  /*
   * Records of one key simply queue in the pool. A timer cannot, because a call ahead of it may yet
   * delete it, set it again or set an earlier one. So a timer starts only when its key is idle:
   *
   *   1. Flink's timer service finds the timer due, and forgets it.
   *   2. If the key is busy the timer joins its lane's backlog, and later records wait behind it.
   *   3. Timer changes of finished calls apply to the backlog as well as to the timer service.
   *   4. Each time the key falls idle the earliest timer starts. A record follows as soon as the
   *      timers that were due before it have started.
   *
   * A lane with a backlog always has a call in the pool, so draining the pool empties every backlog,
   * and a snapshot misses no timer. Other keys carry on meanwhile.
   */

  /** Carries out effects, on the task thread. */
  interface Task<K> {
    void apply(K key, Call.Effect effect);

    /** Asks, from any thread, for a call of {@link Dispatcher#poll}. */
    void wakeUp();
  }

  private final Task<K> task;
  private final TypeSerializer<K> keySerializer;
  private final DataOutputSerializer keyBytes = new DataOutputSerializer(32);
  private final int maxInFlight;
  private final WorkerPool<Call<K, I>> pool;
  private final Map<String, Lane<K, I>> lanes = new HashMap<>();

  /** The timers and records in all backlogs. */
  private int waiting;

  Dispatcher(
      Task<K> task,
      TypeSerializer<K> keySerializer,
      List<? extends Worker<Call<K, I>>> workers,
      ThreadFactory threads,
      int maxInFlight) {
    this.task = task;
    this.keySerializer = keySerializer;
    this.maxInFlight = maxInFlight;
    this.pool = new WorkerPool<>(workers, threads, maxInFlight, this::finished, task::wakeUp);
  }

  /** Takes over {@code value}, but neither {@code key} nor {@code stamp}. Blocks when full. */
  void onRecord(K key, I value, StreamRecord<?> stamp) throws Exception {
    Lane<K, I> lane = laneOf(key);
    Call<K, I> call = new Call.OnRecord<>(lane, value, stamp);
    if (lane.backlog == null) {
      start(call);
    } else {
      lane.backlog.records.add(new Lane.Held<>(call, lane.backlog.timers.last()));
      addedToBacklog();
    }
  }

  /** Takes over a timer that is due. Blocks when full. */
  void onTimer(K key, TimeDomain domain, long time) throws Exception {
    Lane<K, I> lane = laneOf(key);
    if (lane.inPool == 0) {
      start(new Call.OnTimer<>(lane, domain, time));
      return;
    }
    if (lane.backlog == null) {
      lane.backlog = new Lane.Backlog<>(domain);
    }
    if (lane.backlog.timers.add(time)) {
      addedToBacklog();
    }
  }

  /** Carries out the effects of the calls that have finished. */
  void poll() throws Exception {
    try {
      pool.poll();
    } catch (WorkerFailedException e) {
      ExceptionUtils.rethrowException(e.failure());
    }
  }

  /** Returns when every call has finished and its effects have been carried out. */
  void drain() throws Exception {
    try {
      pool.drain();
    } catch (WorkerFailedException e) {
      ExceptionUtils.rethrowException(e.failure());
    }
  }

  /** Returns the number of unfinished records and due timers. Other threads get an estimate. */
  int inFlight() {
    return pool.inFlight() + waiting;
  }

  /** Abandons what is in flight, and returns when the threads have ended. */
  @Override
  public void close() {
    pool.close();
  }

  /** Keys are told apart as the tree does it, by their bytes: Flink asks no key for equals. */
  private Lane<K, I> laneOf(K key) throws IOException {
    keyBytes.clear();
    keySerializer.serialize(key, keyBytes);
    String id = new String(keyBytes.getSharedBuffer(), 0, keyBytes.length(), ISO_8859_1);
    Lane<K, I> lane = lanes.get(id);
    if (lane == null) {
      lane = new Lane<>(id, keySerializer.copy(key));
      lanes.put(id, lane);
    }
    return lane;
  }

  private void start(Call<K, I> call) throws Exception {
    // Counted first: submit hands back finished calls, and must not find this lane idle.
    call.lane.inPool++;
    try {
      pool.submit(call.lane.id, call);
    } catch (WorkerFailedException e) {
      ExceptionUtils.rethrowException(e.failure());
    }
  }

  private void addedToBacklog() throws Exception {
    if (++waiting >= maxInFlight) {
      drain();
    }
  }

  private void finished(Call<K, I> call) {
    Lane<K, I> lane = call.lane;
    for (Call.Effect effect : call.effects) {
      if (lane.backlog == null || !applyToBacklog(lane.backlog, effect)) {
        task.apply(lane.key, effect);
      }
    }
    lane.inPool--;
    if (lane.backlog != null) {
      resume(lane, lane.backlog);
    }
    if (lane.inPool == 0) {
      lanes.remove(lane.id);
    }
  }

  /** Returns false if the effect is not about the span of time that the backlog covers. */
  private boolean applyToBacklog(Lane.Backlog<K, I> backlog, Call.Effect effect) {
    if (effect instanceof Call.SetTimer set
        && set.domain() == backlog.domain
        && backlog.timers.ceiling(set.time()) != null) {
      waiting += backlog.timers.add(set.time()) ? 1 : 0;
      return true;
    }
    if (effect instanceof Call.DeleteTimer delete
        && delete.domain() == backlog.domain
        && backlog.timers.remove(delete.time())) {
      waiting--;
      return true;
    }
    return false;
  }

  private void resume(Lane<K, I> lane, Lane.Backlog<K, I> backlog) {
    releaseRecords(backlog);
    Long next = lane.inPool == 0 ? backlog.timers.pollFirst() : null;
    if (next != null) {
      release(new Call.OnTimer<>(lane, backlog.domain, next));
      releaseRecords(backlog);
    }
    if (backlog.timers.isEmpty()) {
      lane.backlog = null;
    }
  }

  private void releaseRecords(Lane.Backlog<K, I> backlog) {
    while (!backlog.records.isEmpty()
        && backlog.timers.floor(backlog.records.element().behind()) == null) {
      release(backlog.records.remove().call());
    }
  }

  private void release(Call<K, I> call) {
    waiting--;
    call.lane.inPool++;
    try {
      pool.submit(call.lane.id, call);
    } catch (InterruptedException e) {
      throw new AssertionError("The pool never waits inside a completion.", e);
    }
  }
}
