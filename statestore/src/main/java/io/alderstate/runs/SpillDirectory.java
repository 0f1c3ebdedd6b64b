package io.alderstate.runs;

import io.alderstate.sorted.Compression;
import io.alderstate.sorted.FileAccess;
import io.alderstate.sorted.SortedFile;
import io.alderstate.sorted.SortedFileException;
import io.alderstate.sorted.SortedFileWriter;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The directory of one map's files, which are deleted when their last holder lets go. Nothing in it
 * outlives the map: a snapshot that is to survive links the files into a directory of its own.
 */
public final class SpillDirectory implements AutoCloseable {
  private final Path path;
  private final FileAccess access;
  private final @Nullable Compression writesWith;
  private final int blockBytes;

  private final Map<SortedFile, Integer> holders = new HashMap<>();
  private final AtomicLong bytesOnDisk = new AtomicLong();
  private final AtomicLong bytesWritten = new AtomicLong();
  private volatile boolean closed;

  /**
   * Deletes the files that a killed process left at {@code path}. The directory itself is made only
   * when the first file is.
   */
  public SpillDirectory(
      Path path, FileAccess access, @Nullable Compression writesWith, int blockBytes) {
    this.path = path;
    this.access = access;
    this.writesWith = writesWith;
    this.blockBytes = blockBytes;
    deleteFiles();
  }

  public FileAccess access() {
    return access;
  }

  public long bytesOnDisk() {
    return bytesOnDisk.get();
  }

  public long bytesWritten() {
    return bytesWritten.get();
  }

  /** Adds a holder to files that have one already. */
  public synchronized void retain(Collection<SortedFile> files) {
    files.forEach(file -> holders.computeIfPresent(file, (same, count) -> count + 1));
  }

  public synchronized void release(Collection<SortedFile> files) {
    for (SortedFile file : files) {
      Integer count = holders.computeIfPresent(file, (same, before) -> before - 1);
      if (count != null && count == 0) {
        holders.remove(file);
        discard(file);
      }
    }
  }

  /**
   * Cuts the last byte off a file that {@code failure} found damaged. Opening a file does not read
   * all of it, so a restart from a link to this one would otherwise meet the damage again, for
   * ever.
   */
  public synchronized void condemn(SortedFileException failure) {
    for (SortedFile file : holders.keySet()) {
      if (file.path().equals(failure.damagedFile()) && Files.exists(file.path())) {
        try (RandomAccessFile damaged = new RandomAccessFile(file.path().toFile(), "rw")) {
          damaged.setLength(Math.min(damaged.length(), file.length() - 1));
        } catch (IOException e) {
          failure.addSuppressed(e);
        }
      }
    }
  }

  /** Closes and deletes every file, whoever holds it. */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      holders.keySet().forEach(this::discard);
      holders.clear();
      deleteFiles();
      deleteQuietly(path);
    }
  }

  /** Returns where the file with {@code id} belongs. */
  synchronized Path prepare(UUID id) throws IOException {
    checkOpen();
    return Files.createDirectories(path).resolve(SortedFile.name(id));
  }

  Path pathOf(UUID id) {
    return path.resolve(SortedFile.name(id));
  }

  /** Creates a file. The stream is not a channel's, which an interrupt would close. */
  synchronized FileOutputStream create(UUID id) throws IOException {
    return new FileOutputStream(prepare(id).toFile());
  }

  SortedFileWriter newWriter(FileOutputStream out, UUID id) throws IOException {
    return new SortedFileWriter(out, id, blockBytes, writesWith);
  }

  /** Opens a finished file, with the caller as its holder. */
  synchronized SortedFile open(UUID id) {
    checkOpen();
    SortedFile file = SortedFile.open(pathOf(id), id, access);
    holders.put(file, 1);
    bytesOnDisk.addAndGet(file.length());
    return file;
  }

  void countWritten(long bytes) {
    bytesWritten.addAndGet(bytes);
  }

  void checkOpen() {
    if (closed) {
      throw new IllegalStateException("The map of the files in " + path + " is closed.");
    }
  }

  static void deleteQuietly(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      // The next map in this directory tries again.
    }
  }

  private void discard(SortedFile file) {
    file.close();
    deleteQuietly(file.path());
    bytesOnDisk.addAndGet(-file.length());
  }

  private void deleteFiles() {
    try (DirectoryStream<Path> files =
        Files.newDirectoryStream(path, file -> SortedFile.isName(file.getFileName().toString()))) {
      files.forEach(SpillDirectory::deleteQuietly);
    } catch (IOException e) {
      // There is no directory, or it cannot be used, which the first write will report.
    }
  }
}
