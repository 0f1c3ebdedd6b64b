package io.alderstate.collect;

import java.util.Arrays;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * Turns keys or values into bytes and back. Many threads call a codec at once.
 *
 * <p>Keys sort as their encodings do, byte by byte and unsigned, and two keys are the same if their
 * encodings are. The codecs made here keep the natural order of their type.
 */
public interface Codec<T> {

  /** Returns the bytes of {@code object}. */
  byte[] encode(T object);

  /** Returns the object that {@code bytes} encode. It may keep the array. */
  T decode(byte[] bytes);

  /**
   * Returns the order of the encodings, or null if that is the type's natural order. A map reports
   * this as its comparator; it never calls it. The default encodes both arguments.
   */
  default @Nullable Comparator<? super T> comparator() {
    return (T a, T b) -> Arrays.compareUnsigned(encode(a), encode(b));
  }

  /**
   * Returns a codec for any string, in the order of {@link String#compareTo}. The bytes are UTF-8,
   * except that each half of a surrogate pair is encoded on its own (CESU-8).
   */
  static Codec<String> strings() {
    return StringCodec.INSTANCE;
  }

  /** Returns a codec for integers in numeric order, in four bytes. */
  static Codec<Integer> integers() {
    return NumberCodec.INTEGERS;
  }

  /** Returns a codec for longs in numeric order, in eight bytes. */
  static Codec<Long> longs() {
    return NumberCodec.LONGS;
  }
}
