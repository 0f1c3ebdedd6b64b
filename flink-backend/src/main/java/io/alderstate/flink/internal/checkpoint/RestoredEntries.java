package io.alderstate.flink.internal.checkpoint;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.Engine;
import io.alderstate.KeyRange;
import io.alderstate.OrderedMap;
import io.alderstate.flink.internal.state.KeyLayout;
import io.alderstate.flink.internal.state.StateStore;
import io.alderstate.log.LogReader;
import io.alderstate.log.Replay;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.PrimitiveIterator;
import java.util.stream.IntStream;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.state.KeyGroupRange;
import org.apache.flink.util.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * All that a task restores from native snapshots, as one ascending run for a bulk load. It reads
 * only the sections of the task's key groups, and has one chain's files open at a time.
 */
final class RestoredEntries extends ConcatenatedCursor {
  private final StateStore store;
  private final Iterator<StoredChain> chains;
  private final StorageConnection connection;
  private final Path tempDirectory;
  private final List<LogReader> files = new ArrayList<>();

  private @Nullable StoredChain chain;

  /** The key groups of {@link #chain} that are still to be renumbered. */
  private PrimitiveIterator.OfInt groups = IntStream.empty().iterator();

  /** Takes chains whose key groups ascend, do not overlap, and all belong to the store. */
  RestoredEntries(
      StateStore store,
      List<StoredChain> chains,
      CloseableRegistry cancellation,
      Path tempDirectory) {
    this.store = store;
    this.chains = chains.iterator();
    this.connection = new StorageConnection(cancellation);
    this.tempDirectory = tempDirectory;
  }

  @Override
  @Nullable Cursor nextPart() {
    while (chain == null || !groups.hasNext()) {
      if (!chains.hasNext()) {
        return null;
      }
      chain = open(chains.next());
      KeyGroupRange range = chain.keyGroups();
      if (chain.keepsStateIds()) {
        return replay(range.getStartKeyGroup(), range.getEndKeyGroup());
      }
      groups =
          files.stream()
              .flatMapToInt(file -> IntStream.of(file.sections()))
              .filter(range::contains)
              .distinct()
              .sorted()
              .iterator();
    }
    return renumbered(chain, groups.nextInt());
  }

  private StoredChain open(StoredChain next) {
    closeFiles();
    try {
      next.open(files, connection, tempDirectory);
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
    return next;
  }

  private Cursor replay(int first, int last) {
    return Replay.of(files.stream().map(file -> file.read(first, last)).toList());
  }

  /**
   * Tasks number states in the order they first use them, so after scaling down the numbers can
   * differ. New numbers change the order within a key group, which is sorted again on the side.
   */
  private Cursor renumbered(StoredChain source, int group) {
    KeyLayout layout = store.layout();
    OrderedMap sorted = Engine.DEFAULT.newMap();
    try (Cursor entries = replay(group, group)) {
      while (entries.next()) {
        byte[] key = entries.key();
        int stateId = source.newStateId(layout.stateId(key));
        sorted.put(layout.withStateId(layout.withoutStateId(key), stateId), entries.value());
      }
    }
    return sorted.cursor(KeyRange.all(), Direction.ASCENDING);
  }

  @Override
  void closeFiles() {
    IOUtils.closeAllQuietly(files);
    files.clear();
    connection.close();
  }
}
