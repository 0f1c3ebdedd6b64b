package io.alderstate.tiered;

import io.alderstate.OrderedMap;
import io.alderstate.Snapshot;
import io.alderstate.sorted.Span;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One instant of a map, which a flush will bring the files up to.
 *
 * @param buffer the writes to spilled keys since the cut before
 * @param tree the tree at that instant. The changes of {@code resident} are its difference from the
 *     tree of the cut before.
 * @param resident the keys that were resident up to this cut
 * @param dropped spilled keys that this cut removes, after the buffer's writes
 * @param layers what stands in for the flush until it ends
 * @param saved completed with the files as of this cut, if somebody wants them
 */
record Cut(
    OrderedMap buffer,
    Snapshot tree,
    Pins.Mark mark,
    Span resident,
    Span dropped,
    List<Layer> layers,
    long entries,
    long bytes,
    boolean isCounted,
    @Nullable CompletableFuture<FileSnapshot> saved) {}
