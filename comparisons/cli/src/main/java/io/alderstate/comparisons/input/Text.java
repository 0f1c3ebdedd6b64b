package io.alderstate.comparisons.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.zip.GZIPInputStream;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;
import org.jspecify.annotations.Nullable;

/** A file's characters: unzipped, decoded, and with a limit on the length of a row. */
final class Text extends Reader {
  static final int MAX_ROW_CHARS = 1 << 20;

  /** What a parser may have read beyond the row that it is on. */
  private static final int READ_AHEAD_CHARS = 1 << 15;

  private static final Charset WINDOWS = Charset.forName("windows-1252");

  /** Where the encoding comes from. */
  private enum Origin {
    MARK,
    FLAG,
    ZEROS,
    DEFAULT
  }

  private final InputStream in;
  private final CharsetDecoder decoder;
  private final Origin origin;
  private final ByteBuffer bytes = ByteBuffer.allocate(1 << 13).flip();
  private final CharBuffer chars = CharBuffer.allocate(1 << 13).flip();
  private boolean ended;
  private boolean fellBack;
  private long rowChars;

  private Text(InputStream in, Charset charset, Origin origin) {
    this.in = in;
    this.decoder = charset.newDecoder();
    this.origin = origin;
  }

  /**
   * Reads {@code file}, in the encoding that it marks, or else in {@code encoding} if there is one.
   */
  static Text of(InputStream file, @Nullable Charset encoding) throws IOException {
    InputStream in = new BufferedInputStream(file);
    if (head(in).startsWith("1f8b")) {
      in = new BufferedInputStream(new GZIPInputStream(in));
    }
    String head = head(in);
    OtherFormats.refuse(head);
    BOMInputStream unmarked =
        BOMInputStream.builder()
            .setInputStream(in)
            .setByteOrderMarks(
                ByteOrderMark.UTF_8,
                ByteOrderMark.UTF_16LE,
                ByteOrderMark.UTF_16BE,
                ByteOrderMark.UTF_32LE,
                ByteOrderMark.UTF_32BE)
            .get();
    if (unmarked.hasBOM()) {
      return new Text(unmarked, Charset.forName(unmarked.getBOMCharsetName()), Origin.MARK);
    }
    if (encoding != null) {
      return new Text(unmarked, encoding, Origin.FLAG);
    }
    // Without a mark, UTF-16 shows in the zero bytes of its first letters.
    if (head.matches("((..00){2}|(00..){2}).*")) {
      return new Text(
          unmarked,
          head.startsWith("00") ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE,
          Origin.ZEROS);
    }
    return new Text(unmarked, UTF_8, Origin.DEFAULT);
  }

  private static String head(InputStream in) throws IOException {
    in.mark(OtherFormats.HEAD_BYTES);
    byte[] head = in.readNBytes(OtherFormats.HEAD_BYTES);
    in.reset();
    return HexFormat.of().formatHex(head);
  }

  /** Says that a row has ended, so that the limit starts afresh. */
  void rowEnded() {
    rowChars = 0;
  }

  Charset charset() {
    return decoder.charset();
  }

  /** Whether a byte-order mark says that the text is not in {@code encoding}. */
  boolean overrules(Charset encoding) {
    return origin == Origin.MARK && !charset().name().startsWith(encoding.name());
  }

  /** Whether bytes that are not UTF-8 were read as Windows-1252. */
  boolean fellBack() {
    return fellBack;
  }

  @Override
  public int read(char[] target, int offset, int length) throws IOException {
    if (rowChars > MAX_ROW_CHARS + READ_AHEAD_CHARS) {
      throw new BadValue(
          "The row is longer than a million characters. Look for a quotation mark that is never closed, or for missing line ends.");
    }
    while (!chars.hasRemaining()) {
      if (ended && !bytes.hasRemaining()) {
        return -1;
      }
      decodeMore();
    }
    int count = Math.min(length, chars.remaining());
    chars.get(target, offset, count);
    rowChars += count;
    return count;
  }

  private void decodeMore() throws IOException {
    CoderResult result = decoder.decode(bytes, chars.clear(), ended);
    // Text before a bad byte is handed out first, so that the parser reaches the byte's line.
    if (chars.position() == 0) {
      if (result.isError()) {
        chars.put(fallBack(bytes.get()));
      } else {
        bytes.compact();
        int count = in.read(bytes.array(), bytes.position(), bytes.remaining());
        ended = count < 0;
        bytes.position(bytes.position() + Math.max(0, count)).flip();
      }
    }
    chars.flip();
  }

  /** Gives each byte a character of its own, so keys in any code page stay distinct. */
  private char fallBack(byte bad) {
    if (origin != Origin.DEFAULT) {
      throw new BadValue(
          "The text is not valid "
              + decoder.charset()
              + (origin == Origin.MARK
                  ? ", as its byte-order mark says. Save it again."
                  : ". Name its encoding with --encoding."));
    }
    fellBack = true;
    char decoded = new String(new byte[] {bad}, WINDOWS).charAt(0);
    return decoded == '\uFFFD' ? (char) Byte.toUnsignedInt(bad) : decoded;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
