package io.alderstate.flink.internal.checkpoint;

import java.io.IOException;
import org.apache.flink.core.fs.FSDataInputStream;
import org.apache.flink.runtime.state.KeyGroupsStateHandle;
import org.apache.flink.runtime.state.StreamStateHandle;

/**
 * A canonical savepoint's file for Flink's reader. That reads a few bytes at a time, seeks to every
 * key group, and leaves its stream open if it refuses the file. Here the stream stays the caller's.
 */
final class SavepointInput extends FSDataInputStream {
  private final StreamStateHandle file;
  private final StorageConnection connection;
  private final byte[] buffer = new byte[64 << 10];

  private long bufferStart;
  private int buffered;
  private long position;

  private SavepointInput(StreamStateHandle file, StorageConnection connection) {
    this.file = file;
    this.connection = connection;
  }

  /** Returns a handle like {@code file} that reads through {@code connection}. */
  static KeyGroupsStateHandle through(StorageConnection connection, KeyGroupsStateHandle file) {
    return new KeyGroupsStateHandle(file.getGroupRangeOffsets(), file.getDelegateStateHandle()) {
      private static final long serialVersionUID = 1L;

      @Override
      public FSDataInputStream openInputStream() {
        return new SavepointInput(getDelegateStateHandle(), connection);
      }
    };
  }

  @Override
  public void seek(long desired) {
    position = desired;
  }

  @Override
  public long getPos() {
    return position;
  }

  @Override
  public int read() throws IOException {
    return fill() ? buffer[(int) (position++ - bufferStart)] & 0xFF : -1;
  }

  @Override
  public int read(byte[] target, int offset, int count) throws IOException {
    if (count == 0) {
      return 0;
    }
    if (!fill()) {
      return -1;
    }
    int from = (int) (position - bufferStart);
    int copied = Math.min(count, buffered - from);
    System.arraycopy(buffer, from, target, offset, copied);
    position += copied;
    return copied;
  }

  /** Gets the byte at the position into the buffer. Returns false at the end of the file. */
  private boolean fill() throws IOException {
    if (position < bufferStart || position >= bufferStart + buffered) {
      bufferStart = position;
      buffered = connection.read(file, position, buffer, 0, buffer.length);
    }
    return buffered > 0;
  }
}
