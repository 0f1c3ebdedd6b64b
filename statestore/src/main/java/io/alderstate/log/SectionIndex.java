package io.alderstate.log;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The last two blocks of a file: the index of its sections, and the end marker that finds it. */
final class SectionIndex {
  private SectionIndex() {}

  static void write(List<Section> sections, BlockOutput out) throws IOException {
    ByteBuffer rows =
        ByteBuffer.allocate(Math.multiplyExact(sections.size(), Layout.INDEX_ROW_LENGTH));
    for (Section section : sections) {
      rows.putInt(section.id()).putInt(section.start().number());
      rows.putLong(section.start().offset()).putLong(section.entries());
    }
    BlockAddress index = out.next();
    out.write(rows.array(), rows.position());

    ByteBuffer end = ByteBuffer.allocate(Layout.END_BLOCK_LENGTH);
    end.putInt(index.number()).putLong(index.offset()).putLong(Layout.END_MAGIC);
    out.write(end.array(), end.position());
  }

  /** Returns the sections, which must fill the file from {@code firstData} to the index. */
  static List<Section> read(BlockInput in, BlockAddress firstData) throws IOException {
    long endOffset = in.length() - Layout.END_BLOCK_LENGTH;
    BlockAddress index = locate(in, firstData, endOffset);
    ByteBuffer rows = ByteBuffer.wrap(in.payload(index, endOffset));
    if (index.next(rows.limit()).offset() != endOffset
        || rows.limit() % Layout.INDEX_ROW_LENGTH != 0) {
      throw in.damaged("its index does not lead up to its end marker");
    }

    // Backwards, because a section ends where the next begins.
    List<Section> sections = new ArrayList<>();
    BlockAddress end = index;
    long nextId = Long.MAX_VALUE;
    for (int row = rows.limit() / Layout.INDEX_ROW_LENGTH - 1; row >= 0; row--) {
      rows.position(row * Layout.INDEX_ROW_LENGTH);
      int id = rows.getInt();
      BlockAddress start = new BlockAddress(rows.getInt(), rows.getLong());
      long entries = rows.getLong();
      if (id < 0 || id >= nextId || start.offset() >= end.offset() || entries <= 0) {
        throw in.damaged("row " + row + " of its index is impossible");
      }
      sections.add(new Section(id, start, end, entries));
      end = start;
      nextId = id;
    }
    if (!end.equals(firstData)) {
      throw in.damaged("its index does not begin at " + firstData);
    }
    Collections.reverse(sections);
    return sections;
  }

  private static BlockAddress locate(BlockInput in, BlockAddress firstData, long endOffset)
      throws IOException {
    if (endOffset < firstData.offset()) {
      throw noEndMarker(in);
    }
    ByteBuffer end = ByteBuffer.wrap(in.read(endOffset, Layout.END_BLOCK_LENGTH));
    end.position(Layout.BLOCK_HEADER_LENGTH);
    BlockAddress index = new BlockAddress(end.getInt(), end.getLong());
    if (end.getLong() != Layout.END_MAGIC) {
      throw noEndMarker(in);
    }
    // The end block's own number follows from its payload, so it is verified after it is parsed.
    in.payload(new BlockAddress(index.number() + 1, endOffset), endOffset + end.limit());
    if (index.offset() < firstData.offset() || index.offset() >= endOffset) {
      throw in.damaged("it is shorter than its end marker says");
    }
    return index;
  }

  private static LogFormatException noEndMarker(BlockInput in) {
    return in.damaged("it has no end marker, so it was cut short or never finished");
  }
}
