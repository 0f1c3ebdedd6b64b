package io.alderstate.kafka.internal.host;

import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.kstream.internals.SessionWindow;
import org.apache.kafka.streams.kstream.internals.TimeWindow;

/** Makes windowed keys of Kafka's own window classes, since {@code Window.equals} compares them. */
public final class WindowedKeys {
  private WindowedKeys() {}

  /** Returns a time window's key. An end that would overflow is capped. */
  public static Windowed<Bytes> window(byte[] key, long start, long size) {
    long end = start + size;
    return new Windowed<>(Bytes.wrap(key), new TimeWindow(start, end < 0 ? Long.MAX_VALUE : end));
  }

  public static Windowed<Bytes> session(byte[] key, long start, long end) {
    return new Windowed<>(Bytes.wrap(key), new SessionWindow(start, end));
  }
}
