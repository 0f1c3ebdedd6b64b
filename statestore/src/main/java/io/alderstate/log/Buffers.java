package io.alderstate.log;

import java.util.Arrays;

/** Growth of the buffers that are reused from entry to entry. */
final class Buffers {
  private Buffers() {}

  /** Returns {@code buffer}, or a longer copy if it has fewer than {@code length} bytes. */
  static byte[] atLeast(byte[] buffer, int length) {
    return length <= buffer.length
        ? buffer
        : Arrays.copyOf(buffer, Math.max(length, 2 * buffer.length));
  }
}
