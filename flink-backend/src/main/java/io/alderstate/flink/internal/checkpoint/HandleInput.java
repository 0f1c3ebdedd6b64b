package io.alderstate.flink.internal.checkpoint;

import io.alderstate.log.LogReader;
import io.alderstate.log.SeekableInput;
import java.io.IOException;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.core.fs.FSDataInputStream;
import org.apache.flink.runtime.state.StreamStateHandle;
import org.apache.flink.runtime.state.filemerging.SegmentFileStateHandle;
import org.apache.flink.runtime.state.filesystem.FileStateHandle;
import org.apache.flink.runtime.state.memory.ByteStreamStateHandle;

/** A checkpoint file as the log reader wants it. Cancelling the task closes it. */
final class HandleInput implements SeekableInput {
  private final FSDataInputStream stream;
  private final long length;
  private final CloseableRegistry cancellation;

  /** Where the stream stands. Seeks are dear on object stores, so none is made needlessly. */
  private long streamPosition;

  private HandleInput(FSDataInputStream stream, long length, CloseableRegistry cancellation) {
    this.stream = stream;
    this.length = length;
    this.cancellation = cancellation;
  }

  static LogReader openLog(StreamStateHandle file, CloseableRegistry cancellation)
      throws IOException {
    FSDataInputStream stream;
    try {
      stream = file.openInputStream();
    } catch (IOException e) {
      throw new IOException(
          "Alder state file \"%s\" is missing or cannot be opened. Restore another checkpoint."
              .formatted(name(file)),
          e);
    }
    cancellation.registerCloseable(stream);
    return LogReader.open(new HandleInput(stream, file.getStateSize(), cancellation), name(file));
  }

  /** Returns what an error calls the file: its path, if it has one. */
  static String name(StreamStateHandle file) {
    if (file instanceof ByteStreamStateHandle inline) {
      return inline.getHandleName() + " (stored inside _metadata)";
    }
    if (file instanceof SegmentFileStateHandle merged) {
      return merged.getFilePath() + " (from byte " + merged.getStartPos() + ")";
    }
    return file instanceof FileStateHandle plain ? plain.getFilePath().toString() : file.toString();
  }

  @Override
  public long length() {
    return length;
  }

  @Override
  public int read(long position, byte[] target, int offset, int count) throws IOException {
    if (position != streamPosition) {
      stream.seek(position);
    }
    int read = stream.read(target, offset, count);
    streamPosition = position + Math.max(read, 0);
    return read;
  }

  @Override
  public void close() throws IOException {
    if (cancellation.unregisterCloseable(stream)) {
      stream.close();
    }
  }
}
