package io.alderstate.testing;

import io.alderstate.ChangeCursor;
import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.OrderedView;
import io.alderstate.engine.ArrayCursor;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Makes keys and values, and turns cursors into lists of {@code "key=value"} in hex. */
public final class Entries {
  private Entries() {}

  /** Returns true under the Maven profile {@code stress}. */
  public static boolean isLongRun() {
    return Boolean.getBoolean("alder.stress");
  }

  public static byte[] bytes(String hex) {
    return HexFormat.of().parseHex(hex);
  }

  /** Returns four bytes that sort as the number does, if it is not negative. */
  public static byte[] bytes(int number) {
    return ByteBuffer.allocate(Integer.BYTES).putInt(number).array();
  }

  public static int number(byte[] bytes) {
    return ByteBuffer.wrap(bytes).getInt();
  }

  public static String hex(byte[] bytes) {
    return bytes == null ? null : HexFormat.of().formatHex(bytes);
  }

  public static String row(Map.Entry<byte[], byte[]> entry) {
    return entry == null ? null : hex(entry.getKey()) + "=" + hex(entry.getValue());
  }

  /** Reads and closes the cursor. A removal is listed as {@code "key=null"}. */
  public static List<String> rows(Cursor cursor) {
    try (cursor) {
      List<String> rows = new ArrayList<>();
      while (cursor.next()) {
        boolean removal = cursor instanceof ChangeCursor change && change.isRemoval();
        rows.add(hex(cursor.key()) + "=" + (removal ? null : hex(cursor.value())));
      }
      return rows;
    }
  }

  public static List<String> rows(OrderedView view) {
    return rows(view.cursor(KeyRange.all(), Direction.ASCENDING));
  }

  public static Cursor cursor(Iterator<Map.Entry<byte[], byte[]>> entries) {
    return new ArrayCursor() {
      @Override
      public boolean next() {
        if (!entries.hasNext()) {
          return false;
        }
        Map.Entry<byte[], byte[]> entry = entries.next();
        return moveTo(entry.getKey(), entry.getValue());
      }

      @Override
      public void close() {}
    };
  }

  /** Returns a cursor over the numbers {@code [from, to)}, each mapped to itself. */
  public static Cursor numbers(int from, int to) {
    return cursor(
        IntStream.range(from, to).mapToObj(i -> Map.entry(bytes(i), bytes(i))).iterator());
  }
}
