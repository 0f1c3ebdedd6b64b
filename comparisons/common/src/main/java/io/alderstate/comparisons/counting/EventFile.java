package io.alderstate.comparisons.counting;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The main job's input in the form that the measured JVMs read, so that no run pays for parsing. It
 * lasts for one comparison. An event is its time, the length of its key, and the key in UTF-8.
 *
 * @param disorder the most milliseconds by which an event is older than one before it
 */
public record EventFile(Path path, long events, long earliest, long latest, long disorder) {
  private static final int BUFFER_BYTES = 1 << 16;

  /** Something that happened to a key, at a time in epoch milliseconds. */
  public record Event(String key, long time) {}

  public Reader open() throws IOException {
    return new Reader(path);
  }

  /** Reads events in order. */
  public static final class Reader implements Closeable {
    private final DataInputStream in;

    public Reader(Path path) throws IOException {
      in = new DataInputStream(new BufferedInputStream(Files.newInputStream(path), BUFFER_BYTES));
    }

    public Event next() throws IOException {
      long time = in.readLong();
      byte[] key = new byte[in.readInt()];
      in.readFully(key);
      return new Event(new String(key, UTF_8), time);
    }

    @Override
    public void close() throws IOException {
      in.close();
    }
  }

  /** Writes a new file. */
  public static final class Writer implements Closeable {
    private final Path path;
    private final DataOutputStream out;
    private long events;
    private long earliest = Long.MAX_VALUE;
    private long latest = Long.MIN_VALUE;
    private long disorder;

    public Writer(Path path) throws IOException {
      this.path = path;
      out =
          new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(path), BUFFER_BYTES));
    }

    public void add(String key, long time) throws IOException {
      byte[] bytes = key.getBytes(UTF_8);
      out.writeLong(time);
      out.writeInt(bytes.length);
      out.write(bytes);
      events++;
      earliest = Math.min(earliest, time);
      latest = Math.max(latest, time);
      disorder = Math.max(disorder, latest - time);
    }

    public EventFile finish() throws IOException {
      out.flush();
      return new EventFile(path, events, earliest, latest, disorder);
    }

    @Override
    public void close() throws IOException {
      out.close();
    }
  }
}
