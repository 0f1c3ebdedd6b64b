package io.alderstate.inspect;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.alderstate.ChangeCursor;
import io.alderstate.log.LogReader;
import io.alderstate.log.SeekableInput;
import io.alderstate.sorted.SortedFile;
import io.alderstate.sorted.SortedFileScan;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A log file or a sorted file whose ends are intact. It may be a stretch of a file of Flink's. */
final class StateFile {
  private static final int VERSION_OFFSET = 8;
  private static final int LOG_VERSION = 1;

  final Path path;
  final long start;
  final long length;

  /** The name by which a snapshot lists this file; empty if none can. */
  final String name;

  /** Null for a sorted file. */
  final byte @Nullable [] metadata;

  private final boolean embedded;
  private boolean checked;
  private @Nullable String damage;

  /** Throws unless these bytes of {@code path} begin and end as one file. */
  StateFile(Path path, long start, long length) throws IOException {
    this.path = path;
    this.start = start;
    this.length = length;
    embedded = length != Files.size(path);
    if (isLog(path, start)) {
      try (LogReader log = openLog()) {
        metadata = log.metadata();
      }
      String text = new String(metadata, UTF_8);
      name = text.startsWith("alder-base-") || text.startsWith("alder-delta-") ? text : "";
    } else {
      metadata = null;
      try (SortedFileScan sorted = openSorted()) {
        name = SortedFile.name(sorted.id());
      } catch (UncheckedIOException e) {
        throw new IOException(e.getMessage(), e);
      }
    }
  }

  private static boolean isLog(Path path, long start) throws IOException {
    try (FileChannel channel = FileChannel.open(path)) {
      ByteBuffer version = ByteBuffer.allocate(Integer.BYTES);
      channel.read(version, start + VERSION_OFFSET);
      return version.getInt(0) == LOG_VERSION;
    }
  }

  /** Reads every byte, once. Returns what is wrong, or null if every checksum holds. */
  @Nullable String damage() {
    if (!checked) {
      checked = true;
      try {
        verify();
      } catch (IOException | UncheckedIOException e) {
        damage = message(e) + (embedded ? origin(start) : "");
      }
    }
    return damage;
  }

  private void verify() throws IOException {
    if (metadata == null) {
      try (SortedFileScan sorted = openSorted()) {
        sorted.verify();
      }
      return;
    }
    try (LogReader log = openLog();
        ChangeCursor entries = log.read()) {
      while (entries.next()) {
        // The cursor verifies each block as it comes to it.
      }
    }
  }

  /** Says where the offsets in a message count from. */
  static String origin(long start) {
    return " This concerns the part of it that begins at byte " + start + ".";
  }

  static String message(Exception failure) {
    boolean wrapped = failure.getClass() == UncheckedIOException.class;
    return String.valueOf((wrapped ? requireNonNull(failure.getCause()) : failure).getMessage());
  }

  SortedFileScan openSorted() {
    return new SortedFileScan(path, start, length, new Lz4Decoder());
  }

  LogReader openLog() throws IOException {
    FileChannel channel = FileChannel.open(path);
    SeekableInput stretch =
        new SeekableInput() {
          @Override
          public long length() {
            return length;
          }

          @Override
          public int read(long position, byte[] target, int offset, int wanted) throws IOException {
            if (position >= length) {
              return -1;
            }
            int count = (int) Math.min(wanted, length - position);
            return channel.read(ByteBuffer.wrap(target, offset, count), start + position);
          }

          @Override
          public void close() throws IOException {
            channel.close();
          }
        };
    return LogReader.open(stretch, path.toString());
  }
}
