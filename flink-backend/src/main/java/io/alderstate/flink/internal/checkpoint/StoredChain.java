package io.alderstate.flink.internal.checkpoint;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.alderstate.log.LogReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.state.IncrementalKeyedStateHandle;
import org.apache.flink.runtime.state.IncrementalLocalKeyedStateHandle;
import org.apache.flink.runtime.state.IncrementalRemoteKeyedStateHandle;
import org.apache.flink.runtime.state.KeyGroupRange;
import org.apache.flink.runtime.state.StreamStateHandle;

/** Some key groups of one task's native snapshot, in checkpoint storage or in a local copy. */
final class StoredChain {
  private final KeyGroupRange keyGroups;
  private final List<Integer> stateIds;
  private final Map<String, StreamStateHandle> files = new LinkedHashMap<>();
  private final List<Segment> sharedSegments = new ArrayList<>();

  /**
   * Finds each file of the manifest in the handle.
   *
   * @param keyGroups the groups to read
   * @param stateIds for each state id in the files, the id that the state has in this task
   */
  StoredChain(
      IncrementalKeyedStateHandle handle,
      KeyGroupRange keyGroups,
      Map<String, Long> manifest,
      List<Integer> stateIds)
      throws IOException {
    this.keyGroups = keyGroups;
    this.stateIds = stateIds;
    Map<String, StreamStateHandle> listed = listedFiles(handle);
    for (Map.Entry<String, Long> entry : manifest.entrySet()) {
      String name = entry.getKey();
      StreamStateHandle remote = listed.get(name);
      Path local =
          handle instanceof IncrementalLocalKeyedStateHandle copy
              ? copy.getDirectoryStateHandle().getDirectory().resolve(name)
              : null;
      StreamStateHandle file = local != null ? LocalCopy.handle(local) : remote;
      if (file == null) {
        throw new IOException(
            "Alder state file \"%s\" is missing from the checkpoint's metadata.".formatted(name));
      }
      files.put(name, file);
      // Savepoints and full checkpoints have private files only, which nothing may build on.
      if (remote != null && !handle.getSharedStateHandles().isEmpty()) {
        sharedSegments.add(new Segment(name, entry.getValue(), remote, local));
      }
    }
  }

  static boolean isAlders(IncrementalKeyedStateHandle handle) {
    return handle instanceof IncrementalLocalKeyedStateHandle copy
        ? Segment.isName(
            String.valueOf(copy.getDirectoryStateHandle().getDirectory().getFileName()))
        : listedFiles(handle).keySet().stream().anyMatch(Segment::isName);
  }

  KeyGroupRange keyGroups() {
    return keyGroups;
  }

  List<Segment> sharedSegments() {
    return List.copyOf(sharedSegments);
  }

  /** Returns false if this task numbers the states differently from the one that wrote them. */
  boolean keepsStateIds() {
    return IntStream.range(0, stateIds.size()).allMatch(id -> stateIds.get(id) == id);
  }

  int newStateId(int stored) {
    return stateIds.get(stored);
  }

  /** Opens the files, oldest first, into {@code opened}, which the caller closes in any case. */
  void open(List<LogReader> opened, CloseableRegistry cancellation) throws IOException {
    for (Map.Entry<String, StreamStateHandle> file : files.entrySet()) {
      LogReader log = HandleInput.openLog(file.getValue(), cancellation);
      opened.add(log);
      if (!Arrays.equals(log.metadata(), file.getKey().getBytes(UTF_8))) {
        throw new IOException(
            "Alder state file \"%s\" was replaced by another. Restore another checkpoint."
                .formatted(HandleInput.name(file.getValue())));
      }
    }
  }

  private static Map<String, StreamStateHandle> listedFiles(IncrementalKeyedStateHandle handle) {
    Map<String, StreamStateHandle> listed = new HashMap<>();
    handle.getSharedStateHandles().forEach(f -> listed.put(f.getLocalPath(), f.getHandle()));
    if (handle instanceof IncrementalRemoteKeyedStateHandle remote) {
      remote.getPrivateState().forEach(f -> listed.put(f.getLocalPath(), f.getHandle()));
    }
    return listed;
  }
}
