package io.alderstate.flink.testing;

import java.io.IOException;
import java.net.URI;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.flink.core.fs.FSDataInputStream;
import org.apache.flink.core.fs.FSDataInputStreamWrapper;
import org.apache.flink.core.fs.FileSystem;
import org.apache.flink.core.fs.FileSystemFactory;
import org.apache.flink.core.fs.Path;
import org.apache.flink.core.fs.local.LocalFileSystem;

/** Local files under a scheme of their own, with a count of what an object store would charge. */
public final class WatchedFileSystem extends LocalFileSystem {
  public static final String SCHEME = "watched";

  /** Opens and seeks. */
  public static final AtomicInteger requests = new AtomicInteger();

  public static final AtomicLong bytesRead = new AtomicLong();
  public static final AtomicInteger stalledReads = new AtomicInteger();

  /** Once {@link #bytesRead} is here, a read hangs, as on a socket, until its stream is closed. */
  public static volatile long stallAt = Long.MAX_VALUE;

  /** Found through {@code META-INF/services}, so that Flink applies its limits to the scheme. */
  public static final class Factory implements FileSystemFactory {
    @Override
    public String getScheme() {
      return SCHEME;
    }

    @Override
    public FileSystem create(URI uri) {
      return new WatchedFileSystem();
    }
  }

  public static void reset() {
    requests.set(0);
    bytesRead.set(0);
    stalledReads.set(0);
    stallAt = Long.MAX_VALUE;
  }

  @Override
  public URI getUri() {
    return URI.create(SCHEME + ":///");
  }

  @Override
  public FSDataInputStream open(Path file) throws IOException {
    requests.incrementAndGet();
    return new Input(super.open(file));
  }

  private static final class Input extends FSDataInputStreamWrapper {
    private final Semaphore closed = new Semaphore(0);

    Input(FSDataInputStream file) {
      super(file);
    }

    @Override
    public void seek(long position) throws IOException {
      requests.incrementAndGet();
      super.seek(position);
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] target) throws IOException {
      return read(target, 0, target.length);
    }

    @Override
    public int read(byte[] target, int offset, int count) throws IOException {
      if (bytesRead.get() >= stallAt) {
        stalledReads.incrementAndGet();
        closed.acquireUninterruptibly();
      }
      int read = super.read(target, offset, count);
      bytesRead.addAndGet(Math.max(read, 0));
      return read;
    }

    @Override
    public void close() throws IOException {
      super.close();
      closed.release();
    }
  }
}
