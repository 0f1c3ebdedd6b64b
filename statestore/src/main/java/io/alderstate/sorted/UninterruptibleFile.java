package io.alderstate.sorted;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/**
 * Reads a file at any offset, from any number of threads, whichever of them is interrupted.
 *
 * <p>A channel reads with one system call and no lock, where a {@link RandomAccessFile} needs two
 * and a lock. But an interrupt of one thread closes a channel for all, and both hosts interrupt. So
 * the channel is opened again. That fails if somebody has deleted the file, and the checksums fail
 * if somebody has replaced it.
 */
final class UninterruptibleFile {
  final long length;

  private final Path path;
  private volatile FileChannel channel;
  private boolean closed;

  UninterruptibleFile(Path path) throws IOException {
    this.path = path;
    // Asking the channel for its size could be interrupted.
    RandomAccessFile file = new RandomAccessFile(path.toFile(), "r");
    length = file.length();
    channel = file.getChannel();
  }

  /** Returns the bytes read, or -1 at the end of the file. A thread stays interrupted. */
  int read(long offset, byte[] target, int at, int count) throws IOException {
    boolean interrupted = false;
    try {
      while (true) {
        interrupted |= Thread.interrupted();
        FileChannel current = channel;
        try {
          return current.read(ByteBuffer.wrap(target, at, count), offset);
        } catch (ClosedChannelException e) {
          reopen(current, e);
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  synchronized void close() {
    closed = true;
    try {
      channel.close();
    } catch (IOException e) {
      // Nothing was written through it, so nothing is lost.
    }
  }

  private synchronized void reopen(FileChannel failed, ClosedChannelException cause)
      throws IOException {
    if (closed) {
      throw cause;
    }
    if (channel == failed) {
      channel = FileChannel.open(path);
    }
  }
}
