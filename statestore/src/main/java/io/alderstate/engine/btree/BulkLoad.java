package io.alderstate.engine.btree;

import io.alderstate.Cursor;
import io.alderstate.engine.Checks;
import io.alderstate.engine.MeteredCursor;
import java.util.Arrays;
import java.util.function.LongConsumer;

/** Builds a private tree from sorted entries, bottom up, without searching. */
final class BulkLoad {
  private final Shape shape;
  private final Row leaves = new Row();

  // The entries of the leaf being filled.
  private final int[] keyLengths;
  private final int[] valueCodes;
  private final byte[][] external;
  private byte[] data;
  private int dataLength;
  private int count;

  // Where the previous key is: in the data, or in the last finished page.
  private byte[] previous = {};
  private int previousStart;
  private int previousEnd;

  private long entries;
  private long bytes;
  private long valueOverhead;

  /** Of the finished leaves, and about what their parents will spend on them. */
  private long leafOverhead;

  BulkLoad(Shape shape) {
    this.shape = shape;
    keyLengths = new int[shape.leafEntries()];
    valueCodes = new int[shape.leafEntries()];
    external = new byte[shape.leafEntries()][];
    data = new byte[shape.leafBytes()];
  }

  /** Reads all of {@code sorted} and returns the top of its tree. */
  Inner build(Cursor sorted) {
    LongConsumer meter = MeteredCursor.meterOf(sorted);
    while (sorted.next()) {
      add(sorted);
      meter.accept(bytes + entries * Footprint.PER_ENTRY + valueOverhead + leafOverhead);
    }
    finishLeaf();
    return leaves.top(shape, Tree.OLDEST_GENERATION);
  }

  long entries() {
    return entries;
  }

  long bytes() {
    return bytes;
  }

  /** Returns the overhead of the external values. */
  long valueOverhead() {
    return valueOverhead;
  }

  private void add(Cursor entry) {
    int keyLength = entry.keyLength();
    int valueLength = entry.valueLength();
    Checks.entry(keyLength, valueLength);
    int valueCode = valueLength <= shape.inlineValueBytes() ? valueLength : Page.EXTERNAL;
    int length = keyLength + Page.inlineLength(valueCode);
    // Leaves end a quarter short of full, or the first insert into each would split it.
    if (shape.isOverfull(
        (count + 1) * 4 / 3, Page.length(count + 1, dataLength + length) * 4 / 3)) {
      finishLeaf();
    }
    if (dataLength + length > data.length) {
      data = Arrays.copyOf(data, 2 * (dataLength + length));
    }
    int keyEnd = dataLength + keyLength;
    entry.copyKey(data, dataLength);
    if (entries > 0) {
      Checks.ascending(
          Keys.compare(data, dataLength, keyEnd, previous, previousStart, previousEnd), entries);
    }
    if (valueCode == Page.EXTERNAL) {
      external[count] = entry.value();
      valueOverhead += Footprint.ofExternalValue(valueLength);
    } else {
      entry.copyValue(data, keyEnd);
    }
    previous = data;
    previousStart = dataLength;
    previousEnd = keyEnd;
    keyLengths[count] = keyLength;
    valueCodes[count] = valueCode;
    count++;
    dataLength += length;
    entries++;
    bytes += keyLength + valueLength;
  }

  private void finishLeaf() {
    byte[] page = Page.allocate(count, dataLength);
    int dataStart = page.length - dataLength;
    System.arraycopy(data, 0, page, dataStart, dataLength);
    for (int i = 0, start = 0; i < count; i++) {
      byte fingerprint = Keys.fingerprint(data, start, start + keyLengths[i]);
      Page.describe(page, i, fingerprint, keyLengths[i], valueCodes[i]);
      start += keyLengths[i] + Page.inlineLength(valueCodes[i]);
    }
    Object leaf = Leaves.of(page, external);
    leaves.addLeaf(leaf, shape);
    leafOverhead += Footprint.ofLeaf(leaf) + Footprint.PER_CHILD + leaves.lastSeparatorLength();
    Arrays.fill(external, null);
    previous = page;
    previousStart += dataStart;
    previousEnd += dataStart;
    count = 0;
    dataLength = 0;
  }
}
