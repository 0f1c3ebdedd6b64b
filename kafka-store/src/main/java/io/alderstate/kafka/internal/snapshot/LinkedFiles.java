package io.alderstate.kafka.internal.snapshot;

import io.alderstate.kafka.internal.spill.Lz4;
import io.alderstate.runs.FileManifest;
import io.alderstate.runs.FileManifest.StoredFile;
import io.alderstate.runs.HardLinks;
import io.alderstate.sorted.FileAccess;
import io.alderstate.sorted.SortedFile;
import io.alderstate.tiered.FileSnapshot;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A directory of hard links to the sorted files that a snapshot names. It is never left empty. */
final class LinkedFiles {
  private static final Logger LOG = LoggerFactory.getLogger(LinkedFiles.class);

  private final Path directory;

  LinkedFiles(Path directory) {
    this.directory = directory;
  }

  /** Links and syncs the files that are not here yet. Those that are were synced when they came. */
  void add(FileSnapshot snapshot, BooleanSupplier cancelled) throws IOException {
    boolean added = false;
    for (StoredFile file : snapshot.manifest().files()) {
      Path target = directory.resolve(file.name());
      if (!Files.exists(target)) {
        if (cancelled.getAsBoolean()) {
          throw new InterruptedIOException("The write was cancelled.");
        }
        if (!Files.isDirectory(directory)) {
          Files.createDirectory(directory);
          syncDirectory(directory.resolve(".."));
        }
        snapshot.link(file, target);
        try (FileOutputStream unchanged = new FileOutputStream(target.toFile(), true)) {
          unchanged.getFD().sync();
        } catch (IOException e) {
          delete(target);
          throw e;
        }
        added = true;
      }
    }
    if (added) {
      syncDirectory(directory);
    }
  }

  /** Gives a file to a map that restores from it. */
  void fetch(StoredFile file, Path target) throws IOException {
    HardLinks.linkOrCopy(existing(file), target);
  }

  /** Reads every byte of the files, and throws if one is damaged. */
  void verify(FileManifest manifest) throws IOException {
    for (StoredFile file : manifest.files()) {
      try (SortedFile open =
          SortedFile.open(existing(file), file.id(), new FileAccess(Lz4.CODEC))) {
        open.verify();
      }
    }
  }

  /** Returns true if {@code file}, wherever it is, has a link here. */
  boolean has(Path file) {
    return Files.exists(directory.resolve(file.getFileName()));
  }

  /** Deletes every file that {@code manifest} does not name. */
  void keepOnly(FileManifest manifest) {
    Set<String> names = manifest.files().stream().map(StoredFile::name).collect(Collectors.toSet());
    try (DirectoryStream<Path> files = Files.newDirectoryStream(directory)) {
      for (Path file : files) {
        if (!names.contains(file.getFileName().toString())) {
          delete(file);
        }
      }
    } catch (NoSuchFileException e) {
      return;
    } catch (IOException | DirectoryIteratorException e) {
      LOG.debug("Could not list {}", directory, e);
    }
    if (names.isEmpty()) {
      // Kafka takes a task's directory with anything in it for one that has state.
      delete(directory);
    }
  }

  /** Makes the names in {@code directory} outlast a power cut. */
  static void syncDirectory(Path directory) throws IOException {
    FileChannel channel;
    try {
      channel = FileChannel.open(directory);
    } catch (IOException e) {
      // Windows opens no directory.
      return;
    }
    try (channel) {
      channel.force(true);
    }
  }

  static void delete(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      // Harmless: a snapshot is checked before each use, and a file that none names is never read.
      LOG.debug("Could not delete {}", file, e);
    }
  }

  private Path existing(StoredFile file) throws NoSuchFileException {
    Path path = directory.resolve(file.name());
    if (Files.notExists(path)) {
      throw new NoSuchFileException(path.toString(), null, "the file is missing");
    }
    return path;
  }
}
