package io.alderstate.flink.internal.state;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.flink.util.FileUtils;
import org.apache.flink.util.IOUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The place for one map's files, which ends with the map or with its process.
 *
 * <p>Several TaskManagers may share a local directory, also from different containers, so a process
 * id cannot tell whose files are in use. The owner holds the lock of a file beside the directory,
 * and whoever can take that lock deletes both.
 */
public final class ScratchDirectory implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ScratchDirectory.class);

  private static final String PREFIX = "alder-spill-";
  private static final String LOCK = ".lock";

  /**
   * The same for every class loader. A process must not try its own locks: closing any channel of a
   * file gives up all that it has on that file.
   */
  private static final String OF_THIS_PROCESS =
      PREFIX
          + ProcessHandle.current().pid()
          + "-"
          + ManagementFactory.getRuntimeMXBean().getStartTime()
          + "-";

  private static final AtomicInteger TURN = new AtomicInteger();

  private final Path path;
  private final @Nullable FileChannel lock;

  private ScratchDirectory(Path path, @Nullable FileChannel lock) {
    this.path = path;
    this.lock = lock;
  }

  /**
   * Deletes what killed processes left in {@code roots}, and takes a new name in the next one that
   * works. If none does, the first write to the directory fails and says why: state that fits in
   * memory needs no disk.
   */
  public static ScratchDirectory in(List<Path> roots) {
    roots.stream()
        .flatMap(ScratchDirectory::withWorkingDirectoriesBeside)
        .forEach(ScratchDirectory::deleteAbandoned);
    int first = Math.floorMod(TURN.getAndIncrement(), roots.size());
    for (int i = 0; i < roots.size(); i++) {
      Path root = roots.get((first + i) % roots.size());
      try {
        return lockNewIn(root);
      } catch (IOException e) {
        LOG.warn("Alder cannot lock a file in its local directory {}: {}", root, e.toString());
      }
    }
    return new ScratchDirectory(newName(roots.get(first)), null);
  }

  /** Returns the directory, which its user makes when it needs it. */
  public Path path() {
    return path;
  }

  @Override
  public void close() {
    delete(path);
    IOUtils.closeQuietly(lock);
  }

  private static ScratchDirectory lockNewIn(Path root) throws IOException {
    Files.createDirectories(root);
    while (true) {
      Path path = newName(root);
      FileChannel lock = FileChannel.open(lockOf(path), CREATE_NEW, WRITE);
      try {
        // Until it is locked, another process can take the file for an abandoned one.
        if (lock.tryLock() != null && Files.exists(lockOf(path))) {
          return new ScratchDirectory(path, lock);
        }
      } catch (IOException e) {
        new ScratchDirectory(path, lock).close();
        throw e;
      }
      lock.close();
    }
  }

  /**
   * Flink gives each TaskManager {@code tm_<id>/tmp}, and empties it only if one with the same id
   * starts. By default the id is random.
   */
  private static Stream<Path> withWorkingDirectoriesBeside(Path root) {
    Path working = root.getParent();
    Path all = working == null ? null : working.getParent();
    return working != null
            && all != null
            && root.endsWith("tmp")
            && String.valueOf(working.getFileName()).startsWith("tm_")
        ? list(all, "tm_*").stream().map(other -> other.resolve("tmp"))
        : Stream.of(root);
  }

  private static void deleteAbandoned(Path root) {
    for (Path file : list(root, PREFIX + "*" + LOCK)) {
      String name = String.valueOf(file.getFileName());
      if (!name.startsWith(OF_THIS_PROCESS)) {
        try (FileChannel lock = FileChannel.open(file, WRITE)) {
          if (lock.tryLock() != null) {
            delete(root.resolve(name.substring(0, name.length() - LOCK.length())));
          }
        } catch (IOException | OverlappingFileLockException e) {
          // It is another user's, or another task is deleting it.
        }
      }
    }
  }

  /** The lock goes last, so that a kill in between leaves the rest to be found. */
  private static void delete(Path directory) {
    FileUtils.deleteDirectoryQuietly(directory.toFile());
    try {
      Files.deleteIfExists(lockOf(directory));
    } catch (IOException e) {
      // Once it is unlocked, another process tries again.
    }
  }

  private static List<Path> list(Path directory, String glob) {
    List<Path> found = new ArrayList<>();
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(directory, glob)) {
      entries.forEach(found::add);
    } catch (IOException | DirectoryIteratorException e) {
      // There is no such directory, or it is another user's.
    }
    return found;
  }

  private static Path newName(Path root) {
    return root.resolve(OF_THIS_PROCESS + UUID.randomUUID());
  }

  private static Path lockOf(Path directory) {
    return directory.resolveSibling(directory.getFileName() + LOCK);
  }
}
