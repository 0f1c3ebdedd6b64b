package io.alderstate.kafka.internal.snapshot;

import static io.alderstate.Direction.ASCENDING;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.alderstate.Cursor;
import io.alderstate.KeyRange;
import io.alderstate.OrderedView;
import io.alderstate.log.LogReader;
import io.alderstate.log.LogWriter;
import io.alderstate.log.SeekableInput;
import java.io.FileOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.URLEncoder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The snapshot of one store in its task's directory. It is replaced whole or not at all. */
public final class SnapshotFile {
  private static final Logger LOG = LoggerFactory.getLogger(SnapshotFile.class);

  private final Path path;
  private final Path partial;

  public SnapshotFile(Path taskDirectory, String storeName) {
    // Kafka restricts only the names that the DSL is given.
    String name = "alder-" + URLEncoder.encode(storeName, UTF_8) + ".snapshot";
    this.path = taskDirectory.resolve(name);
    this.partial = taskDirectory.resolve(name + ".partial");
  }

  /** Returns the offsets that the file claims, unverified; none if it cannot be read. */
  public Map<Integer, Long> claimedOffsets() {
    try (LogReader reader = open(() -> false)) {
      return Stamp.decode(reader.metadata()).nextOffsets();
    } catch (IOException e) {
      return Map.of();
    }
  }

  boolean exists() {
    return Files.exists(path);
  }

  /** Returns a reader that fails once {@code cancelled} has turned true. */
  LogReader open(BooleanSupplier cancelled) throws IOException {
    return LogReader.open(
        cancellable(SeekableInput.of(FileChannel.open(path)), cancelled), path.toString());
  }

  /** Replaces the file, unless {@code cancelled} turns true first. */
  void write(Stamp stamp, OrderedView rows, BooleanSupplier cancelled) throws IOException {
    try {
      try (FileOutputStream file = new FileOutputStream(partial.toFile());
          Cursor cursor = rows.cursor(KeyRange.all(), ASCENDING)) {
        LogWriter writer = new LogWriter(cancellable(file, cancelled), stamp.encode());
        writer.write(0, cursor);
        writer.finish();
        file.getFD().sync();
      }
      // Should a power cut undo the move, the older snapshot is still right for its own offsets.
      Files.move(partial, path, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      deletePartial();
    }
  }

  void delete() {
    delete(path);
  }

  void deletePartial() {
    delete(partial);
  }

  @Override
  public String toString() {
    return path.toString();
  }

  private static void delete(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      // Harmless: a snapshot is checked before each use, and a partial file is never read.
      LOG.debug("Could not delete {}", file, e);
    }
  }

  private static SeekableInput cancellable(SeekableInput file, BooleanSupplier cancelled) {
    return new SeekableInput() {
      @Override
      public long length() throws IOException {
        return file.length();
      }

      @Override
      public int read(long position, byte[] target, int offset, int length) throws IOException {
        if (cancelled.getAsBoolean()) {
          throw new InterruptedIOException("The read was cancelled.");
        }
        return file.read(position, target, offset, length);
      }

      @Override
      public void close() throws IOException {
        file.close();
      }
    };
  }

  private static OutputStream cancellable(OutputStream file, BooleanSupplier cancelled) {
    return new FilterOutputStream(file) {
      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        if (cancelled.getAsBoolean()) {
          throw new InterruptedIOException("The write was cancelled.");
        }
        out.write(bytes, offset, length);
      }
    };
  }
}
