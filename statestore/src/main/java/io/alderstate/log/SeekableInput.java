package io.alderstate.log;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/**
 * The bytes of one file. A {@link LogReader} reads a section from front to back, so an input over a
 * stream need seek only when the position differs from the stream's.
 */
public interface SeekableInput extends Closeable {

  /** Returns the length of the file. */
  long length() throws IOException;

  /**
   * Reads from 1 to {@code length} bytes, starting at {@code position} in the file.
   *
   * @return the number of bytes read, or -1 if the file ends before {@code position}
   */
  int read(long position, byte[] target, int offset, int length) throws IOException;

  /** Returns an input that reads, and in the end closes, {@code channel}. */
  static SeekableInput of(FileChannel channel) {
    return new SeekableInput() {
      @Override
      public long length() throws IOException {
        return channel.size();
      }

      @Override
      public int read(long position, byte[] target, int offset, int length) throws IOException {
        return channel.read(ByteBuffer.wrap(target, offset, length), position);
      }

      @Override
      public void close() throws IOException {
        channel.close();
      }
    };
  }

  /** Returns an input over {@code bytes}, which it does not copy. */
  static SeekableInput of(byte[] bytes) {
    return new SeekableInput() {
      @Override
      public long length() {
        return bytes.length;
      }

      @Override
      public int read(long position, byte[] target, int offset, int length) {
        if (position >= bytes.length) {
          return -1;
        }
        int count = (int) Math.min(length, bytes.length - position);
        System.arraycopy(bytes, (int) position, target, offset, count);
        return count;
      }

      @Override
      public void close() {}
    };
  }
}
