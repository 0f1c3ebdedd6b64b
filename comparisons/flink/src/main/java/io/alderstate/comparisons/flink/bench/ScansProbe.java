package io.alderstate.comparisons.flink.bench;

import io.alderstate.comparisons.bench.Cell;
import io.alderstate.comparisons.bench.Memory;
import io.alderstate.comparisons.bench.Payload;
import io.alderstate.comparisons.bench.Phases;
import io.alderstate.comparisons.bench.Probe;
import io.alderstate.comparisons.report.Reading;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.typeutils.base.IntSerializer;
import org.apache.flink.api.common.typeutils.base.array.BytePrimitiveArraySerializer;

/** Iterates over the maps of random keys. The maps grow side by side, so each spans all files. */
public final class ScansProbe implements Probe {
  private static final MapStateDescriptor<Integer, byte[]> STATE =
      new MapStateDescriptor<>(
          "map", IntSerializer.INSTANCE, BytePrimitiveArraySerializer.INSTANCE);

  @Override
  public List<Reading> measure(Cell cell) throws Exception {
    Payload payload = Payload.of(cell);
    int length = cell.intParam("scanLength");
    int keys = Memory.entries(cell, Long.BYTES + Integer.BYTES + payload.bytes()) / length;
    SplittableRandom random = new SplittableRandom(1);
    try (Backend backend = new Backend(cell)) {
      MapState<Integer, byte[]> state = backend.state(STATE);
      Phases phases = new Phases();
      phases.run(
          "fill",
          keys * length,
          id -> {
            backend.setKey(Payload.key(id % keys));
            state.put(id / keys, payload.value(id, 0));
          });
      phases.run(
          "iterate",
          2 * keys,
          length,
          scan -> {
            int key = random.nextInt(keys);
            backend.setKey(Payload.key(key));
            int found = 0;
            for (Map.Entry<Integer, byte[]> entry : state.entries()) {
              Keys.check(entry.getKey(), found);
              payload.check(entry.getValue(), key + (long) keys * found++, 0);
            }
            Keys.check(found, length);
          });
      return phases.readings();
    }
  }
}
