package io.alderstate.comparisons.flink.bench;

import io.alderstate.comparisons.bench.Payload;
import java.io.IOException;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeutils.base.array.BytePrimitiveArraySerializer;

/** Value state under scattered keys: a {@code Long} if values have eight bytes, else an array. */
interface Values {
  ValueStateDescriptor<byte[]> ARRAYS =
      new ValueStateDescriptor<>("value", BytePrimitiveArraySerializer.INSTANCE);

  void put(int id, int version) throws IOException;

  void check(int id, int version) throws IOException;

  static Values of(Backend backend, Payload payload) throws Exception {
    return payload.bytes() == Long.BYTES
        ? new Longs(backend, backend.state(ValueBenchmark.STATE))
        : new ByteArrays(backend, backend.state(ARRAYS), payload);
  }

  record Longs(Backend backend, ValueState<Long> state) implements Values {
    @Override
    public void put(int id, int version) throws IOException {
      backend.setKey(Payload.key(id));
      state.update(Payload.head(id, version));
    }

    @Override
    public void check(int id, int version) throws IOException {
      backend.setKey(Payload.key(id));
      Keys.check(state.value(), Payload.head(id, version));
    }
  }

  record ByteArrays(Backend backend, ValueState<byte[]> state, Payload payload) implements Values {
    @Override
    public void put(int id, int version) throws IOException {
      backend.setKey(Payload.key(id));
      state.update(payload.value(id, version));
    }

    @Override
    public void check(int id, int version) throws IOException {
      backend.setKey(Payload.key(id));
      payload.check(state.value(), id, version);
    }
  }
}
