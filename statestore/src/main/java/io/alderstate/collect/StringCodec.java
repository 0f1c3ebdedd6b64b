package io.alderstate.collect;

import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * Encodes each {@code char} as UTF-8 would a code point. Real UTF-8 will not do: it sorts emoji
 * after U+E000, unlike {@link String#compareTo}, and merges all unpaired surrogates into '?'.
 */
enum StringCodec implements Codec<String> {
  INSTANCE;

  @Override
  public byte[] encode(String string) {
    int length = 0;
    for (int i = 0; i < string.length(); i++) {
      length = Math.addExact(length, width(string.charAt(i)));
    }
    byte[] bytes = new byte[length];
    int at = 0;
    for (int i = 0; i < string.length(); i++) {
      char c = string.charAt(i);
      switch (width(c)) {
        case 1 -> bytes[at++] = (byte) c;
        case 2 -> {
          bytes[at++] = (byte) (0xC0 | (c >> 6));
          bytes[at++] = continuation(c);
        }
        default -> {
          bytes[at++] = (byte) (0xE0 | (c >> 12));
          bytes[at++] = continuation(c >> 6);
          bytes[at++] = continuation(c);
        }
      }
    }
    return bytes;
  }

  @Override
  public String decode(byte[] bytes) {
    char[] chars = new char[bytes.length];
    int count = 0;
    for (int at = 0; at < bytes.length; ) {
      int c = bytes[at++];
      if (c < 0) {
        int width = (c & 0xF0) == 0xE0 ? 3 : 2;
        require(width == 3 || (c & 0xE0) == 0xC0);
        c &= 0x1F;
        for (int i = 1; i < width; i++) {
          require(at < bytes.length && (bytes[at] & 0xC0) == 0x80);
          c = (c << 6) | (bytes[at++] & 0x3F);
        }
        require(width((char) c) == width);
      }
      chars[count++] = (char) c;
    }
    return new String(chars, 0, count);
  }

  @Override
  public @Nullable Comparator<? super String> comparator() {
    return null;
  }

  private static int width(char c) {
    return c < 0x80 ? 1 : c < 0x800 ? 2 : 3;
  }

  private static byte continuation(int bits) {
    return (byte) (0x80 | (bits & 0x3F));
  }

  private static void require(boolean wellFormed) {
    if (!wellFormed) {
      throw new IllegalArgumentException(
          "These bytes are not an encoded string. Read the map with the codec that wrote it.");
    }
  }
}
