package io.alderstate.kafka.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.kafka.internal.host.WindowedKeys;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.kstream.Window;
import org.apache.kafka.streams.kstream.Windowed;
import org.apache.kafka.streams.state.KeyValueIterator;

/** Short ways to write keys and values, and to read iterators as text. */
public final class Rows {
  private static final HexFormat HEX = HexFormat.of();

  /** With these, keys are prefixes of each other and look like the times that follow them. */
  private static final byte[] AWKWARD = {0, 0, 1, (byte) 0xFF};

  private Rows() {}

  public static Bytes key(String hex) {
    return Bytes.wrap(HEX.parseHex(hex));
  }

  public static byte[] value(Object text) {
    return text.toString().getBytes(UTF_8);
  }

  public static String text(byte[] value) {
    return value == null ? null : new String(value, UTF_8);
  }

  public static Windowed<Bytes> session(Bytes key, long start, long end) {
    return WindowedKeys.session(key.get(), start, end);
  }

  public static Bytes randomKey(Random random) {
    byte[] key = new byte[random.nextInt(8) == 0 ? random.nextInt(10) : random.nextInt(3)];
    for (int i = 0; i < key.length; i++) {
      key[i] = AWKWARD[random.nextInt(AWKWARD.length)];
    }
    return Bytes.wrap(key);
  }

  public static Bytes randomBound(Random random) {
    return random.nextInt(4) == 0 ? null : randomKey(random);
  }

  public static boolean within(Bytes key, Bytes first, Bytes last) {
    return (first == null || first.compareTo(key) <= 0)
        && (last == null || key.compareTo(last) <= 0);
  }

  public static <T> List<T> reversed(List<T> list) {
    List<T> copy = new ArrayList<>(list);
    Collections.reverse(copy);
    return copy;
  }

  /** Reads to the end and closes, checking that each key is the one that was peeked. */
  public static <K> List<String> drain(KeyValueIterator<K, byte[]> iterator) {
    List<String> rows = new ArrayList<>();
    try (iterator) {
      while (iterator.hasNext()) {
        K peeked = iterator.peekNextKey();
        KeyValue<K, byte[]> row = iterator.next();
        assertThat(row.key).isEqualTo(peeked);
        rows.add(row(row.key, text(row.value)));
      }
    }
    return rows;
  }

  /** Words a row as "0a=v", "0a@10-20=v" or "10=v". */
  public static String row(Object key, String value) {
    if (key instanceof Windowed<?> windowed) {
      Window window = windowed.window();
      return row(name(windowed.key()) + "@" + window.start() + "-" + window.end(), value);
    }
    return name(key) + "=" + value;
  }

  private static String name(Object key) {
    return key instanceof Bytes bytes ? HEX.formatHex(bytes.get()) : key.toString();
  }
}
