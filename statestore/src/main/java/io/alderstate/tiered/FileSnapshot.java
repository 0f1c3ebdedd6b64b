package io.alderstate.tiered;

import io.alderstate.runs.FileManifest;
import io.alderstate.runs.FileManifest.StoredFile;
import io.alderstate.runs.HardLinks;
import io.alderstate.runs.Runs;
import io.alderstate.sorted.SortedFile;
import io.alderstate.sorted.SortedFileException;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The files that hold a map exactly as of one {@link TieredMap#flush}, with no later write. It
 * keeps no entry in memory. The files stay until it, or the map, is closed; they are not synced.
 */
public final class FileSnapshot implements AutoCloseable {
  private final TierState state;
  private final Backing backing;
  private final FileManifest manifest;
  private final AtomicBoolean closed = new AtomicBoolean();

  FileSnapshot(TierState state, Runs runs, Cut cut) {
    this.state = state;
    backing = new Backing(List.of(), runs, state.directory);
    manifest = FileManifest.of(cut.entries(), cut.bytes(), cut.isCounted(), runs);
  }

  public FileManifest manifest() {
    return manifest;
  }

  /** Gives one of the manifest's files a second name, which outlives the map. */
  public void link(StoredFile file, Path target) throws IOException {
    try {
      HardLinks.linkOrCopy(find(file).path(), target);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /**
   * Copies one of the manifest's files, and verifies it on the way. If it is damaged, this throws
   * and the map takes it as it would from a read of its own.
   */
  public void copy(StoredFile file, OutputStream out) throws IOException {
    try {
      find(file).copyTo(out);
    } catch (SortedFileException e) {
      state.filesFailed(e);
      throw new IOException(e.getMessage(), e);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      backing.holders.release();
    }
  }

  private SortedFile find(StoredFile file) throws IOException {
    if (closed.get() || state.hasEnded()) {
      throw new IOException("The snapshot that names " + file.name() + ", or its map, is closed.");
    }
    return backing.runs.files().stream()
        .filter(open -> open.id().equals(file.id()))
        .findAny()
        .orElseThrow(() -> new IllegalArgumentException("Not in this snapshot: " + file.name()));
  }
}
