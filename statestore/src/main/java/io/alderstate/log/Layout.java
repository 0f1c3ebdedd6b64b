package io.alderstate.log;

import io.alderstate.OrderedMap;
import java.util.zip.CRC32C;

/** Where the bytes of a file lie. Fixed-width numbers are big-endian. */
final class Layout {
  /*
   *   file     = preamble, metadata block, data blocks, index block, end block
   *   preamble = MAGIC:8  version:4  file id:8
   *   block    = file id:8  number:4  payload length:4  payload CRC:4  header CRC:4  payload
   *
   *   data     = entries of one section
   *   entry    = tag  [key suffix length]  [value length]  [shared value length]
   *              key suffix  [value suffix]                         (numbers are varints)
   *   tag      = shared key length << TAG_FLAG_BITS | SAME_LENGTHS | REMOVAL
   *   index    = for each section: section:4  first block:4  offset:8  entries:8
   *   end      = index block:4  index offset:8  END_MAGIC:8
   */

  /** "ALDERLOG" in ASCII. */
  static final long MAGIC = 0x414C4445524C4F47L;

  /** "ALDEREND" in ASCII. */
  static final long END_MAGIC = 0x414C444552454E44L;

  static final int VERSION = 1;

  static final int PREAMBLE_LENGTH = 20;
  static final int BLOCK_HEADER_LENGTH = 24;
  static final int INDEX_ROW_LENGTH = 24;
  static final int END_BLOCK_LENGTH = BLOCK_HEADER_LENGTH + 20;

  /** The entry removes its key, and has none of the value's fields. */
  static final int REMOVAL = 1;

  /** The lengths are left out: they are those of the last key and the last value. */
  static final int SAME_LENGTHS = 2;

  static final int TAG_FLAG_BITS = 2;

  /** Four varints of at most five bytes. */
  static final int MAX_ENTRY_HEADER_LENGTH = 20;

  /** A data block ends with the entry that takes it to this length; it fits a core's L2 cache. */
  static final int TARGET_PAYLOAD_LENGTH = 64 << 10;

  static final int MAX_PAYLOAD_LENGTH =
      TARGET_PAYLOAD_LENGTH
          + MAX_ENTRY_HEADER_LENGTH
          + OrderedMap.MAX_KEY_LENGTH
          + OrderedMap.MAX_VALUE_LENGTH;

  /** The most bytes in one I/O call. A channel keeps a native buffer as large as its largest. */
  static final int MAX_TRANSFER_LENGTH = 1 << 20;

  private Layout() {}

  static int checksum(byte[] bytes, int offset, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, offset, length);
    return (int) crc.getValue();
  }
}
