package io.alderstate.log;

import io.alderstate.ChangeCursor;
import io.alderstate.Cursor;
import io.alderstate.engine.ArrayCursor;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;

/** An entry in hexadecimal, which sorts like its bytes. A null value is a removal. */
record Change(String key, String value) {
  private static final HexFormat HEX = HexFormat.of();

  /** Returns sorted changes over few distinct bytes, so that prefixes and keys often repeat. */
  static List<Change> random(Random random, int attempts, int maxValueLength) {
    TreeMap<String, Change> changes = new TreeMap<>();
    for (int i = 0; i < attempts; i++) {
      String key = randomHex(random, random.nextInt(9));
      int valueLength = random.nextBoolean() ? 4 : random.nextInt(maxValueLength + 1);
      String value = random.nextInt(5) == 0 ? null : randomHex(random, valueLength);
      changes.put(key, new Change(key, value));
    }
    return List.copyOf(changes.values());
  }

  static ChangeCursor cursor(List<Change> changes) {
    return new ListCursor(changes.iterator());
  }

  static List<Change> drain(Cursor cursor) {
    List<Change> changes = new ArrayList<>();
    while (cursor.next()) {
      changes.add(current(cursor));
    }
    return changes;
  }

  static Change current(Cursor cursor) {
    String value = HEX.formatHex(cursor.value());
    boolean removal = cursor instanceof ChangeCursor changes && changes.isRemoval();
    return new Change(HEX.formatHex(cursor.key()), removal && value.isEmpty() ? null : value);
  }

  private static String randomHex(Random random, int length) {
    byte[] alphabet = {0, 1, 0x7F, (byte) 0x80, (byte) 0xFF};
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[i] = alphabet[random.nextInt(alphabet.length)];
    }
    return HEX.formatHex(bytes);
  }

  private static final class ListCursor extends ArrayCursor implements ChangeCursor {
    private final Iterator<Change> changes;
    private boolean removal;
    private boolean closed;

    ListCursor(Iterator<Change> changes) {
      this.changes = changes;
    }

    @Override
    public boolean next() {
      if (closed || !changes.hasNext()) {
        return false;
      }
      Change change = changes.next();
      removal = change.value() == null;
      return moveTo(HEX.parseHex(change.key()), HEX.parseHex(removal ? "" : change.value()));
    }

    @Override
    public boolean isRemoval() {
      return removal;
    }

    @Override
    public void close() {
      closed = true;
    }
  }
}
