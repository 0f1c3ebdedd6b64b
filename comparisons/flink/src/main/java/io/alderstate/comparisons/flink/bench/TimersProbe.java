package io.alderstate.comparisons.flink.bench;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Memory;
import io.alderstate.comparisons.bench.Payload;
import io.alderstate.comparisons.bench.Phases;
import io.alderstate.comparisons.bench.Probe;
import io.alderstate.comparisons.report.Reading;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.apache.flink.api.common.typeutils.base.StringSerializer;
import org.apache.flink.runtime.state.KeyGroupedInternalPriorityQueue;
import org.apache.flink.streaming.api.operators.TimerHeapInternalTimer;
import org.apache.flink.streaming.api.operators.TimerSerializer;

/**
 * Timers as timeouts: some are deleted and set again for later, and then the earliest fire. A timer
 * has no value, so its namespace carries the bytes that make the state large.
 */
public final class TimersProbe implements Probe {
  @Override
  public List<Reading> measure(Cell cell) throws Exception {
    Payload namespaces = new Payload(cell.intParam("namespaceBytes") / 2);
    int timers = Memory.entries(cell, 2 * Long.BYTES + 2 * namespaces.bytes());
    SplittableRandom random = new SplittableRandom(1);
    BitSet waiting = new BitSet();
    waiting.set(0, timers);
    try (Backend backend = new Backend(cell)) {
      KeyGroupedInternalPriorityQueue<TimerHeapInternalTimer<Long, String>> queue =
          backend.timers(new TimerSerializer<>(LongSerializer.INSTANCE, StringSerializer.INSTANCE));
      Phases phases = new Phases();
      phases.run("fill", timers, id -> queue.add(timer(backend, namespaces, id, id)));
      phases.run(
          "delete and set again",
          timers / 5,
          step -> {
            int id;
            do {
              id = random.nextInt(timers);
            } while (!waiting.get(id));
            waiting.clear(id);
            queue.remove(timer(backend, namespaces, id, id));
            queue.add(timer(backend, namespaces, id, (long) timers + step));
          });
      int[] due = {-1};
      phases.run(
          "fire",
          timers / 5,
          step -> {
            due[0] = waiting.nextSetBit(due[0] + 1);
            Keys.check(queue.peek().getTimestamp(), due[0]);
            Keys.check(queue.poll().getKey(), Payload.key(due[0]));
          });
      List<Reading> readings = phases.readings();
      Keys.check(queue.size(), timers - timers / 5);
      return readings;
    }
  }

  private static TimerHeapInternalTimer<Long, String> timer(
      Backend backend, Payload namespaces, int id, long time) {
    backend.setKey(Payload.key(id));
    String namespace = HexFormat.of().formatHex(namespaces.value(id, 0));
    return new TimerHeapInternalTimer<>(time, Payload.key(id), namespace);
  }
}
