package io.alderstate.tiered;

import io.alderstate.Direction;
import io.alderstate.OrderedView;
import io.alderstate.runs.ConcatenatingCursor;
import io.alderstate.runs.MergingCursor;
import io.alderstate.runs.Runs;
import io.alderstate.runs.SpillDirectory;
import io.alderstate.sorted.FileAccess.Read;
import io.alderstate.sorted.SortedCursor;
import io.alderstate.sorted.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * All that lies under the write buffer: layers that wait for their flush, and then the files. It
 * never changes, and keeps both for as long as it has a holder. Only a holder may read it.
 */
final class Backing {
  /** Newest first. */
  final List<Layer> layers;

  final Runs runs;
  final Holders holders;

  /** The caller must hold the layers and the files. */
  Backing(List<Layer> newestFirst, Runs runs, SpillDirectory directory) {
    this.layers = List.copyOf(newestFirst);
    this.runs = runs;
    List<Holders> snapshots = new ArrayList<>();
    for (Layer layer : layers) {
      if (layer instanceof Layer.Evicted evicted && evicted.holders().tryRetain()) {
        snapshots.add(evicted.holders());
      }
    }
    directory.retain(runs.files());
    holders =
        new Holders(
            () -> {
              snapshots.forEach(Holders::release);
              directory.release(runs.files());
            });
  }

  /** Returns the value that a spilled key has in {@code buffer} over this backing. */
  byte @Nullable [] get(OrderedView buffer, byte[] key, long hash, Read read) {
    byte[] written = buffer.get(key);
    for (int i = 0; written == null && i < layers.size(); i++) {
      Layer layer = layers.get(i);
      if (layer instanceof Layer.Writes writes) {
        written = writes.buffer().get(key);
      } else if (layer instanceof Layer.Evicted evicted) {
        if (evicted.keys().contains(key, key.length)) {
          return evicted.tree().get(key);
        }
      } else if (((Layer.Dropped) layer).keys().contains(key, key.length)) {
        return null;
      }
    }
    if (written == null) {
      return runs.get(key, key.length, hash, read);
    }
    return WriteBuffer.isTombstone(written) ? null : written;
  }

  /** Returns false if the key is surely not here, so that removing it needs no tombstone. */
  boolean mightContain(byte[] key, long hash, Read read) {
    for (Layer layer : layers) {
      if (layer instanceof Layer.Writes writes
          ? writes.buffer().get(key) != null
          : layer instanceof Layer.Evicted evicted && evicted.keys().contains(key, key.length)) {
        return true;
      }
    }
    return runs.mightContain(key, key.length, hash, read);
  }

  /** Merges {@code newest}, a cursor over a write buffer, with this backing. It shows removals. */
  SortedCursor cursor(SortedCursor newest, Span span, Direction direction, Read read) {
    List<SortedCursor> sources = new ArrayList<>();
    sources.add(newest);
    List<Span> visible = List.of(span);
    for (Layer layer : layers) {
      if (layer instanceof Layer.Writes writes) {
        addSource(sources, writes.buffer(), true, visible, Span.ALL, direction);
      } else if (layer instanceof Layer.Evicted evicted) {
        addSource(sources, evicted.tree(), false, visible, evicted.keys(), direction);
        visible = without(visible, evicted.keys());
      } else {
        visible = without(visible, ((Layer.Dropped) layer).keys());
      }
    }
    sources.addAll(runs.cursors(visible, direction, read));
    return sources.size() == 1 ? newest : new MergingCursor(sources, direction);
  }

  private static void addSource(
      List<SortedCursor> sources,
      OrderedView view,
      boolean isBuffer,
      List<Span> visible,
      Span keys,
      Direction direction) {
    List<Supplier<SortedCursor>> parts = new ArrayList<>();
    for (Span span : visible) {
      if (span.overlaps(keys)) {
        parts.add(
            () -> {
              var cursor = view.cursor(span.intersect(keys).toRange(), direction);
              return isBuffer ? TreeEntries.ofBuffer(cursor) : TreeEntries.of(cursor);
            });
      }
    }
    if (!parts.isEmpty()) {
      sources.add(ConcatenatingCursor.of(parts, direction));
    }
  }

  private static List<Span> without(List<Span> spans, Span hidden) {
    return spans.stream().flatMap(span -> span.without(hidden).stream()).toList();
  }
}
