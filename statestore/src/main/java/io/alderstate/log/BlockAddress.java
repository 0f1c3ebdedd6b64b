package io.alderstate.log;

/** A block's place in the sequence of blocks, and its distance from the start of the file. */
record BlockAddress(int number, long offset) {
  static final BlockAddress FIRST = new BlockAddress(0, Layout.PREAMBLE_LENGTH);

  /** Returns the address that follows this block, given the length of its payload. */
  BlockAddress next(int payloadLength) {
    return new BlockAddress(number + 1, offset + Layout.BLOCK_HEADER_LENGTH + payloadLength);
  }

  @Override
  public String toString() {
    return "block " + number + " at byte " + offset;
  }
}
