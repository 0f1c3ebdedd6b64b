package io.alderstate.sorted;

/**
 * Serves an ascending scan several blocks from each system call, which costs as much as copying
 * many. It reads twice as far each time, so a short scan wastes little.
 */
final class ReadAhead {
  private static final int LONGEST = 32 << 10;

  private byte[] window = {};
  private long start;
  private int length;

  /** Does what {@link BlockReader#readFully} does, for a block that lies within the file. */
  void readFully(BlockReader file, long offset, byte[] target, int count) {
    if (count > LONGEST / 2) {
      file.readFully(offset, target, count);
      return;
    }
    if (offset < start || offset + count > start + length) {
      int wanted = Math.min(LONGEST, 2 * Math.max(count, window.length));
      if (wanted > window.length) {
        window = new byte[wanted];
      }
      int available = (int) Math.min(wanted, file.length - offset);
      length = 0; // It stays so if the read fails.
      file.readFully(offset, window, available);
      start = offset;
      length = available;
    }
    System.arraycopy(window, (int) (offset - start), target, 0, count);
  }
}
