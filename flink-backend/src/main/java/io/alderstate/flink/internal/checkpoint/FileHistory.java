package io.alderstate.flink.internal.checkpoint;

import io.alderstate.runs.FileManifest;
import io.alderstate.tiered.FileSnapshot;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.state.StreamStateHandle;
import org.jspecify.annotations.Nullable;

/** Decides which sorted files a checkpoint need not upload. Any thread may call it. */
final class FileHistory {
  /*
   * CheckpointHistory has the rule, which holds here for each file by itself: the checkpoint that
   * lists it is confirmed, and every one started since lists the same upload of it, or can no
   * longer complete. A checkpoint that merged the file away, or uploaded it again, ends its use.
   *
   * What a checkpoint lists is known only after its flush, and uploads run in any order. But flushes
   * end in order. So whichever upload comes first decides for all that were started before it.
   */

  /** A checkpoint on sorted files. */
  final class Started {
    private final long id;
    private final CompletableFuture<FileSnapshot> flush;
    private final Predicate<StreamStateHandle> mayReuse;
    private @Nullable Map<String, Segment> reused;
    private @Nullable List<Segment> listed;

    private Started(
        long id, CompletableFuture<FileSnapshot> flush, Predicate<StreamStateHandle> mayReuse) {
      this.id = id;
      this.flush = flush;
      this.mayReuse = mayReuse;
    }

    /** Waits for the files. Returns null if the local disk failed. */
    @Nullable FileSnapshot awaitFiles(CloseableRegistry cancellation)
        throws IOException, InterruptedException {
      cancellation.registerCloseable(() -> flush.cancel(false));
      try {
        return flush.get();
      } catch (ExecutionException e) {
        return null; // The store has logged the cause, or failed the task with it.
      }
    }

    /** Returns, by name, the files that storage has. Call after {@link #awaitFiles}. */
    Map<String, Segment> reused() {
      synchronized (FileHistory.this) {
        Map<String, Segment> safe = confirmed;
        for (Started checkpoint : since.subList(0, since.indexOf(this) + 1)) {
          if (!checkpoint.flush.isCancelled()) {
            safe = checkpoint.keep(safe);
          }
        }
        return reused == null ? Map.of() : reused;
      }
    }

    void uploaded(List<Segment> files) {
      synchronized (FileHistory.this) {
        listed = files;
      }
    }

    /** Lets go of the local files, once the upload has ended or will never run. */
    void release() {
      flush.cancel(false);
      var unused = flush.thenAccept(FileSnapshot::close);
      synchronized (FileHistory.this) {
        if (listed == null) {
          since.remove(this);
        }
      }
    }

    /** Returns those of {@code safe} that this checkpoint lists, and decides that if it is open. */
    private Map<String, Segment> keep(Map<String, Segment> safe) {
      if (reused == null) {
        reused = new HashMap<>();
        if (flush.isDone() && !flush.isCompletedExceptionally()) {
          for (FileManifest.StoredFile file : flush.join().manifest().files()) {
            Segment stored = safe.get(file.name());
            if (stored != null && mayReuse.test(stored.remote())) {
              reused.put(file.name(), stored);
            }
          }
        }
      }
      Map<String, Segment> own = reused;
      return byName(
          safe.values().stream()
              .filter(file -> file.isSameUploadAs(own.get(file.name())))
              .toList());
    }
  }

  private Map<String, Segment> confirmed = Map.of();

  /** Those started after the confirmed one that may still complete, oldest first. */
  private final List<Started> since = new ArrayList<>();

  /** Starts afresh, from the files of a restored checkpoint or from none. */
  synchronized void reset(List<Segment> files) {
    confirmed = byName(files);
    since.clear();
  }

  /**
   * Records that a checkpoint starts.
   *
   * @param shared false if it neither builds on another nor is built on
   * @param mayReuse false for a file that must be uploaded again
   */
  synchronized Started begin(
      long id,
      CompletableFuture<FileSnapshot> flush,
      boolean shared,
      Predicate<StreamStateHandle> mayReuse) {
    Started checkpoint = new Started(id, flush, mayReuse);
    if (shared) {
      since.add(checkpoint);
    }
    return checkpoint;
  }

  synchronized void confirmed(long id) {
    for (int i = 0; i < since.size(); i++) {
      Started checkpoint = since.get(i);
      if (checkpoint.id == id && checkpoint.listed != null) {
        confirmed = byName(checkpoint.listed);
        since.subList(0, i + 1).clear();
        return;
      }
    }
  }

  synchronized void aborted(long id) {
    since.removeIf(checkpoint -> checkpoint.id == id);
  }

  /** Tasks that were one before a rescale can each have uploaded a file. Either copy will do. */
  private static Map<String, Segment> byName(List<Segment> files) {
    return files.stream()
        .collect(Collectors.toMap(Segment::name, file -> file, (one, other) -> one));
  }
}
