package io.alderstate.internal;

import io.alderstate.Engine;
import io.alderstate.OrderedMap;
import io.alderstate.engine.ArrayCursor;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The heap that an engine spends on an entry besides its key and value. An entry is charged before
 * it is written, and the engines differ tenfold, so each is asked once with a small sample.
 */
final class EntryOverhead {
  private static final int SAMPLE_SIZE = 1024;
  private static final Map<Engine, Integer> KNOWN = new ConcurrentHashMap<>();

  private EntryOverhead() {}

  static int of(Engine engine) {
    return KNOWN.computeIfAbsent(engine, EntryOverhead::measure);
  }

  private static int measure(Engine engine) {
    OrderedMap map = engine.newMap();
    long empty = map.heapBytes();
    map.load(new Sample());
    return (int) Math.max(1, (map.heapBytes() - empty - map.bytes()) / SAMPLE_SIZE);
  }

  private static final class Sample extends ArrayCursor {
    private long count;

    @Override
    public boolean next() {
      byte[] bytes = ByteBuffer.allocate(Long.BYTES).putLong(count).array();
      return count++ < SAMPLE_SIZE && moveTo(bytes, bytes);
    }

    @Override
    public void close() {}
  }
}
