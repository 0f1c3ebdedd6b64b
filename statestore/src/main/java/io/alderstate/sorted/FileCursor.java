package io.alderstate.sorted;

import static java.util.Objects.requireNonNull;

import io.alderstate.Direction;
import io.alderstate.sorted.BlockReader.Block;
import io.alderstate.sorted.FileAccess.Read;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Walks a span of one file, block by block. It reads nothing until it is first moved. */
final class FileCursor extends SortedCursor {
  /** Where a scan starts, another is likely to. A long one would flood the cache. */
  private static final int BLOCKS_TO_CACHE = 2;

  /**
   * Only one scan in so many fills the cache. A hot block soon gets there, and the collector is
   * spared the copying of most cold ones.
   */
  private static final int SCANS_PER_CACHING = 8;

  /** Holds a usual block, with the entry that took it past its size. */
  private static final int SPARE_BYTES = SortedFileWriter.BLOCK_BYTES * 5 / 4;

  /** A merge is on one entry of each run at once, so a value this long is let go and read again. */
  private static final int LONGEST_VALUE_HELD = 128 << 10;

  private final SortedFile file;
  private final Span span;
  private final boolean ascending;
  private final Read read;
  private final boolean fillsCache;
  private final DataBlockCursor entries = new DataBlockCursor();

  /** Null before the first move. */
  private SortedFile.@Nullable Index index;

  private int indexSlot;
  private int position;
  private long blocksRead;
  private byte @Nullable [] spare;
  private @Nullable ReadAhead ahead;
  private boolean ended;

  FileCursor(SortedFile file, Span span, Direction direction, Read read) {
    this.file = file;
    this.span = span;
    this.ascending = direction == Direction.ASCENDING;
    this.read = read;
    fillsCache = read.fillsCache() && ThreadLocalRandom.current().nextInt(SCANS_PER_CACHING) == 0;
  }

  @Override
  public boolean next() {
    if (ended) {
      return false;
    }
    try {
      SortedFile.Index current = index;
      boolean found = current == null ? seek() : step();
      while (!found && index != null && nextBlock(index)) {
        found = step();
      }
      ended =
          !found
              || (ascending
                  ? !span.endsAfter(entries.keyBuffer(), entries.keyLength())
                  : span.startsAfter(entries.keyBuffer(), entries.keyLength()));
      if (found && entries.valueLength() > LONGEST_VALUE_HELD) {
        // Such a value has its block to itself, so nothing else is lost.
        entries.close();
      }
      return !ended && show(entries);
    } catch (IndexOutOfBoundsException e) {
      throw file.reader.malformed(index == null ? 0 : index.blocks().offset(position));
    }
  }

  private boolean seek() {
    byte[] origin = ascending ? span.start() : span.end();
    indexSlot = blockOf(origin, file.root);
    SortedFile.Index first = file.index(indexSlot, read);
    openBlock(first, blockOf(origin, first.blocks()));
    if (origin == null) {
      return entries.previous();
    }
    boolean found = entries.seek(origin, origin.length);
    return ascending ? found : entries.previous();
  }

  private static int blockOf(byte @Nullable [] key, BlockIndex blocks) {
    int last = blocks.count() - 1;
    return key == null ? last : Math.min(last, blocks.search(key, key.length));
  }

  private boolean step() {
    return ascending ? entries.next() : entries.previous();
  }

  private boolean nextBlock(SortedFile.Index current) {
    int step = ascending ? 1 : -1;
    if (position + step >= 0 && position + step < current.blocks().count()) {
      openBlock(current, position + step);
      return true;
    }
    indexSlot += step;
    if (indexSlot < 0 || indexSlot >= file.root.count()) {
      return false;
    }
    SortedFile.Index following = file.index(indexSlot, read);
    openBlock(following, ascending ? 0 : following.blocks().count() - 1);
    return true;
  }

  private void openBlock(SortedFile.Index parent, int block) {
    index = parent;
    position = block;
    if (blocksRead == BLOCKS_TO_CACHE && ascending) {
      ahead = new ReadAhead();
    }
    if (spare == null && (!fillsCache || blocksRead == BLOCKS_TO_CACHE)) {
      spare = new byte[SPARE_BYTES];
    }
    blocksRead++;
    Block payload = file.data(parent, block, read, spare, ahead);
    entries.open(payload.bytes(), payload.length());
    if (!ascending) {
      entries.movePastLast();
    }
  }

  @Override
  public int valueLength() {
    return entries.valueLength();
  }

  @Override
  public void copyValue(byte[] target, int offset) {
    if (entries.valueLength() <= LONGEST_VALUE_HELD) {
      entries.copyValue(target, offset);
      return;
    }
    Block payload = file.data(requireNonNull(index), position, read, SortedFile.NO_SPARE, null);
    DataBlockCursor again = new DataBlockCursor();
    again.open(payload.bytes(), payload.length());
    again.next();
    again.copyValue(target, offset);
  }

  @Override
  public void close() {
    ended = true;
    ahead = null;
    entries.close();
  }
}
