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
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.util.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * All that a task restores from native snapshots, as one ascending run for a bulk load. It reads
 * only the sections of the task's key groups, and has one chain's files open at a time.
 */
final class RestoredEntries extends ConcatenatedCursor {
  private final StateStore store;
  private final Iterator<StoredChain> chains;
  private final CloseableRegistry cancellation;
  private final List<LogReader> files = new ArrayList<>();

  private @Nullable StoredChain chain;
  private int nextGroup;
  private int lastGroup;

  /** Takes chains whose key groups ascend, do not overlap, and all belong to the store. */
  RestoredEntries(StateStore store, List<StoredChain> chains, CloseableRegistry cancellation) {
    this.store = store;
    this.chains = chains.iterator();
    this.cancellation = cancellation;
  }

  @Override
  @Nullable Cursor nextPart() {
    while (chain == null || nextGroup > lastGroup) {
      if (!chains.hasNext()) {
        return null;
      }
      chain = open(chains.next());
    }
    if (!chain.keepsStateIds()) {
      return renumbered(chain, nextGroup++);
    }
    Cursor rest = replay(nextGroup, lastGroup);
    nextGroup = lastGroup + 1;
    return rest;
  }

  private StoredChain open(StoredChain next) {
    closeFiles();
    nextGroup = next.keyGroups().getStartKeyGroup();
    lastGroup = next.keyGroups().getEndKeyGroup();
    try {
      next.open(files, cancellation);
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
  }
}
