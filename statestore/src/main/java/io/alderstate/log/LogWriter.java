package io.alderstate.log;

import io.alderstate.ChangeCursor;
import io.alderstate.Cursor;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Writes one file, front to back, on one thread. Sections come in ascending order of their numbers,
 * which start at 0 and may have gaps; the keys of a section come in strictly ascending order.
 *
 * <p>The file is readable only after {@link #finish}. After any exception the writer refuses
 * further calls, so a file with a hole in it is never finished. The writer buffers for itself and
 * never closes the stream.
 */
public final class LogWriter {
  private final BlockOutput out;
  private final EntryEncoder encoder;
  private final List<Section> sections = new ArrayList<>();

  private int section;
  private BlockAddress sectionStart;
  private long sectionEntries;

  /** False during a call, and so for ever after one that threw. */
  private boolean usable = true;

  /** Starts a file that carries {@code metadata}, which means nothing to this package. */
  public LogWriter(OutputStream out, byte[] metadata) throws IOException {
    this(out, metadata, ThreadLocalRandom.current().nextLong());
  }

  LogWriter(OutputStream stream, byte[] metadata, long fileId) throws IOException {
    out = new BlockOutput(stream, fileId);
    out.write(metadata, metadata.length);
    encoder = new EntryEncoder(out);
    sectionStart = out.next();
  }

  /**
   * Adds the rest of {@code entries} to a section, with its removals if it is a {@link
   * ChangeCursor}. Does not close the cursor.
   *
   * @return the number of entries added
   */
  public long write(int section, Cursor entries) throws IOException {
    enter();
    moveTo(section);
    ChangeCursor changes = entries instanceof ChangeCursor c ? c : null;
    long count = 0;
    for (; entries.next(); count++) {
      encoder.add(entries, changes != null && changes.isRemoval());
    }
    sectionEntries += count;
    usable = true;
    return count;
  }

  /** Adds the entry that {@code cursor} is on, or the removal of its key, to a section. */
  public void writeCurrent(int section, Cursor cursor, boolean removal) throws IOException {
    enter();
    moveTo(section);
    encoder.add(cursor, removal);
    sectionEntries++;
    usable = true;
  }

  /** Writes the index and the end marker, flushes the stream, and returns the file's length. */
  public long finish() throws IOException {
    enter();
    endSection();
    SectionIndex.write(sections, out);
    out.flush();
    return out.next().offset();
  }

  private void enter() {
    if (!usable) {
      throw new IllegalStateException("This file is finished, or an earlier write to it failed.");
    }
    usable = false;
  }

  private void moveTo(int next) throws IOException {
    if (next < section) {
      throw new IllegalArgumentException(
          "Sections ascend from 0, so section " + next + " cannot follow " + section + ".");
    }
    if (next > section) {
      endSection();
      section = next;
    }
  }

  private void endSection() throws IOException {
    if (sectionEntries > 0) {
      encoder.endSection();
      sections.add(new Section(section, sectionStart, out.next(), sectionEntries));
      sectionStart = out.next();
      sectionEntries = 0;
    }
  }
}
