package io.alderstate.flink.internal.checkpoint;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.flink.AlderOptions;
import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.Storage;
import io.alderstate.flink.testing.Task;
import io.alderstate.internal.MemoryBudget;
import io.alderstate.log.LogWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.checkpoint.CheckpointType;
import org.apache.flink.runtime.state.BackendBuildingException;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.SnapshotResult;
import org.apache.flink.runtime.state.StateBackend;
import org.apache.flink.runtime.state.memory.ByteStreamStateHandle;
import org.apache.flink.util.FileUtils;
import org.apache.flink.util.InstantiationUtil;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "spill={0}")
@ValueSource(booleans = {false, true})
class RestoreTest {
  private static final int KEYS = 2000;

  @TempDir Path directory;
  private Storage storage;
  private final boolean spill;

  RestoreTest(boolean spill) {
    this.spill = spill;
  }

  @BeforeEach
  void open() throws IOException {
    storage = new Storage(directory.resolve("remote"));
  }

  @Test
  void everyDamagedOrMissingFileFailsTheRestoreByName() throws Exception {
    KeyedStateHandle checkpoint = baseAndDelta();
    long used = MemoryBudget.process().usedBytes();
    Random random = new Random(1);
    for (Path file : Storage.filesOf(checkpoint)) {
      byte[] intact = Files.readAllBytes(file);
      for (int i = 0; i < 15; i++) {
        byte[] flipped = intact.clone();
        flipped[random.nextInt(intact.length)] ^= (byte) (1 << random.nextInt(8));
        Files.write(file, flipped);
        assertRefused(checkpoint, file);
        Files.write(file, Arrays.copyOf(intact, i == 0 ? 0 : random.nextInt(intact.length)));
        assertRefused(checkpoint, file);
      }
      Files.delete(file);
      assertRefused(checkpoint, file);
      Files.write(file, intact);
    }
    assertThat(MemoryBudget.process().usedBytes()).isLessThanOrEqualTo(used);
    alder().restore(checkpoint).close();
  }

  @Test
  void intactFileOfAnotherCheckpointDoesNotPassForTheListedOne() throws Exception {
    KeyedStateHandle checkpoint = baseAndDelta();
    Path delta = Storage.filesOf(checkpoint).get(2);
    Files.copy(Storage.filesOf(baseAndDelta()).get(2), delta, StandardCopyOption.REPLACE_EXISTING);
    assertRefused(checkpoint, delta);
  }

  @Test
  void truncatedCanonicalSavepointFailsByName() throws Exception {
    try (Task task = alder().open().fill(KEYS, 1)) {
      KeyedStateHandle savepoint = storage.canonicalSavepoint(task);
      Path file = storage.files().get(0);
      Files.write(file, Arrays.copyOf(Files.readAllBytes(file), (int) Files.size(file) - 5));
      assertRefused(savepoint, file);
    }
  }

  @Test
  void newerFormatIsRefusedByName() throws Exception {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    new LogWriter(file, ByteBuffer.allocate(4).putInt(Manifest.VERSION + 1).array()).finish();
    var manifest = new ByteStreamStateHandle("future", file.toByteArray());
    assertThatThrownBy(
            () -> Manifest.read(manifest, getClass().getClassLoader(), new CloseableRegistry()))
        .hasMessageContainingAll("future", "format version 3", "up to version 2", "Upgrade");
  }

  @ParameterizedTest
  @CsvSource({"hashmap, false", "rocksdb, false", "rocksdb, true"})
  void anotherBackendsNativeSnapshotIsRefusedWithTheWayOut(String backend, String incremental)
      throws Exception {
    StateBackend other =
        Backends.named(backend, "execution.checkpointing.incremental", incremental);
    try (Task task = Task.on(other).open().fill(10, 1)) {
      for (KeyedStateHandle snapshot :
          List.of(storage.checkpoint(task, 1), storage.nativeSavepoint(task, 2))) {
        assertThatThrownBy(() -> alder().restore(snapshot))
            .hasMessageContainingAll("another state backend", "take a canonical savepoint");
      }
    }
  }

  @Test
  void scaledUpTaskReadsNoByteOfAnotherTasksKeyGroupsInABase() throws Exception {
    KeyedStateHandle checkpoint = baseAndDelta(Task.withoutSpilling());
    Path base = Storage.filesOf(checkpoint).get(1);
    byte[] bytes = Files.readAllBytes(base);
    Arrays.fill(bytes, bytes.length / 10, bytes.length / 3, (byte) 0);
    Files.write(base, bytes);

    assertThatThrownBy(() -> alder().subtask(0, 2).restore(checkpoint))
        .hasMessageContaining("damaged");
    try (Task task = alder().subtask(1, 2).restore(checkpoint)) {
      assertThat(task.metric("entries"))
          .isEqualTo(
              IntStream.range(0, KEYS).filter(key -> task.owns(key, Task.KEY_GROUPS)).count());
    }
  }

  /** Flink's changelog hands such bases to a task after two rescales. */
  @Test
  void eachKeyGroupComesFromTheNewestBaseThatCoversIt() throws Exception {
    KeyedStateHandle old = baseAndDelta();
    Map<String, Long> expected = new HashMap<>();
    IntStream.range(0, KEYS).forEach(key -> expected.put("" + key, key < 100 ? 2L : 1L));
    assertHolds(expected, old, old);

    KeyedStateHandle middle;
    try (Task task = alder().subtask(1, 3).restore(old)) {
      for (int key = 0; key < KEYS; key += 2) {
        if (task.owns(key, Task.KEY_GROUPS)) {
          task.key(key).value().clear();
          expected.remove("" + key);
        }
      }
      middle = storage.checkpoint(task, 1); // A lower id than the old one's.
    }
    assertHolds(expected, old, middle, old);
    assertHolds(expected, middle, old);

    try (Task task = alder().restore(old, middle).fill(KEYS, 3)) {
      IntStream.range(0, KEYS).forEach(key -> expected.put("" + key, 3L));
      assertHolds(expected, middle, storage.nativeSavepoint(task, 1), old);
    }
  }

  private void assertHolds(Map<String, Long> expected, KeyedStateHandle... bases) throws Exception {
    try (Task task = alder().restore(bases)) {
      for (int key = 0; key < KEYS; key++) {
        assertThat(task.key(key).value().value()).isEqualTo(expected.get("" + key));
      }
    }
  }

  @Test
  void localCopyRestoresWithoutRemoteStorageOrItsParentsDirectory() throws Exception {
    SnapshotResult<KeyedStateHandle> last = null;
    try (Task task = withLocalCopies().open().fill(KEYS, 0)) {
      for (int id = 1; id <= 3; id++) {
        SnapshotResult<KeyedStateHandle> next = checkpoint(task.fill(1, id), id);
        if (last != null) {
          last.getTaskLocalSnapshot().discardState();
        }
        last = next;
      }
    }
    FileUtils.deleteDirectory(directory.resolve("remote").toFile());
    KeyedStateHandle local = InstantiationUtil.clone(last.getTaskLocalSnapshot());
    try (Task task = withLocalCopies().restore(local)) {
      assertThat(task.key(0).value().value()).isEqualTo(3);
      assertThat(task.metric("entries")).isEqualTo(KEYS);
      SnapshotResult<KeyedStateHandle> next = checkpoint(task.fill(1, 4), 4);
      assertThat(Storage.chainLength(next.getJobManagerOwnedSnapshot())).isEqualTo(4);
      assertThat(next.getTaskLocalSnapshot()).isNotNull();
    }
  }

  @Test
  void localCopyAfterARemoteRestoreFetchesTheEarlierFiles() throws Exception {
    try (Task task = withLocalCopies().restore(baseAndDelta())) {
      KeyedStateHandle local = checkpoint(task.fill(1, 9), 3).getTaskLocalSnapshot();
      FileUtils.deleteDirectory(directory.resolve("remote").toFile());
      try (Task restored = alder().restore(local)) {
        assertThat(restored.metric("chainLength")).isEqualTo(3);
        assertThat(restored.key(0).value().value()).isEqualTo(9);
      }
    }
  }

  @Test
  void brokenLocalDiskCostsOnlyTheLocalCopy() throws Exception {
    try (Task task = withLocalCopies().open().fill(KEYS, 1)) {
      Files.delete(directory.resolve("local"));
      Files.createFile(directory.resolve("local"));
      SnapshotResult<KeyedStateHandle> result = checkpoint(task, 1);
      assertThat(result.getTaskLocalSnapshot()).isNull();
      try (Task restored = alder().restore(result.getJobManagerOwnedSnapshot())) {
        assertThat(restored.metric("entries")).isEqualTo(KEYS);
      }
    }
  }

  private Task.Builder alder() {
    return Task.onAlder(AlderOptions.SPILL.key(), String.valueOf(spill));
  }

  private Task.Builder withLocalCopies() {
    return alder().localCopiesIn(directory.resolve("local"));
  }

  private SnapshotResult<KeyedStateHandle> checkpoint(Task task, long id) throws Exception {
    SnapshotResult<KeyedStateHandle> result = storage.upload(task, id, CheckpointType.CHECKPOINT);
    storage.register(result, id);
    task.confirm(id);
    return result;
  }

  private KeyedStateHandle baseAndDelta() throws Exception {
    return baseAndDelta(alder());
  }

  private KeyedStateHandle baseAndDelta(Task.Builder writer) throws Exception {
    try (Task task = writer.open()) {
      storage.checkpoint(task.fill(KEYS, 1), 1);
      return storage.checkpoint(task.fill(100, 2), 2);
    }
  }

  private void assertRefused(KeyedStateHandle checkpoint, Path file) {
    assertThatThrownBy(() -> alder().restore(checkpoint))
        .isInstanceOf(BackendBuildingException.class)
        .hasMessageContaining(file.toString());
  }
}
