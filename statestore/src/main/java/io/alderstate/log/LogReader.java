package io.alderstate.log;

import io.alderstate.ChangeCursor;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;

/**
 * Reads one file. Opening verifies the metadata, the index and the end marker; a cursor verifies
 * each block before it returns an entry of it.
 *
 * <p>Damage is reported as a {@link LogFormatException}, and every exception names the file. A
 * cursor wraps its exceptions in {@link UncheckedIOException}. Several cursors may be open at once,
 * on several threads if the input allows that.
 */
public final class LogReader implements Closeable {
  private final SeekableInput input;
  private final BlockInput blocks;
  private final byte[] metadata;
  private final List<Section> sections;

  private LogReader(SeekableInput input, String name) throws IOException {
    this.input = input;
    blocks = new BlockInput(input, name);
    metadata = blocks.payload(BlockAddress.FIRST, blocks.length());
    sections = SectionIndex.read(blocks, BlockAddress.FIRST.next(metadata.length));
  }

  /** Opens a local file. */
  public static LogReader open(Path file) throws IOException {
    return open(SeekableInput.of(FileChannel.open(file)), file.toString());
  }

  /** Opens the file that errors will call {@code name}. If that fails, closes {@code input}. */
  public static LogReader open(SeekableInput input, String name) throws IOException {
    try {
      return new LogReader(input, name);
    } catch (IOException | RuntimeException e) {
      try {
        input.close();
      } catch (IOException closing) {
        e.addSuppressed(closing);
      }
      throw e;
    }
  }

  /** Returns a copy of what the writer was given as metadata. */
  public byte[] metadata() {
    return metadata.clone();
  }

  /** Returns the numbers of the sections that have entries, in ascending order. */
  public int[] sections() {
    return sections.stream().mapToInt(Section::id).toArray();
  }

  /** Returns the number of entries in the file, removals included. */
  public long entries() {
    return sections.stream().mapToLong(Section::entries).sum();
  }

  /** Opens a cursor over every section. */
  public ChangeCursor read() {
    return new EntryDecoder(blocks, sections);
  }

  /**
   * Opens a cursor over the sections from {@code first} to {@code last}, both inclusive, one after
   * the other. It reads no byte of any other section.
   */
  public ChangeCursor read(int first, int last) {
    int from = countBelow(first);
    return new EntryDecoder(blocks, sections.subList(from, Math.max(from, countBelow(last + 1L))));
  }

  /**
   * Returns the offset in the file that parts the sections below {@code section} from the others,
   * for a caller that fetches a range of them ahead. It is 0 in a file without entries.
   */
  public long offsetOf(int section) {
    int below = countBelow(section);
    if (below > 0) {
      return sections.get(below - 1).end().offset();
    }
    return sections.isEmpty() ? 0 : sections.get(0).start().offset();
  }

  /** Closes the input. Closing a cursor does not. */
  @Override
  public void close() throws IOException {
    input.close();
  }

  private int countBelow(long id) {
    int low = 0;
    int high = sections.size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (sections.get(middle).id() < id) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
