package io.alderstate.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.management.ThreadMXBean;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Files in memory. */
final class LogFiles {
  static final String NAME = "chk-7/base";
  static final byte[] METADATA = "offset=42".getBytes(UTF_8);

  private LogFiles() {}

  static byte[] write(long fileId, Map<Integer, List<Change>> sections) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    LogWriter writer = new LogWriter(out, METADATA, fileId);
    for (var section : new TreeMap<>(sections).entrySet()) {
      writer.write(section.getKey(), Change.cursor(section.getValue()));
    }
    writer.finish();
    return out.toByteArray();
  }

  static LogReader open(byte[] file) throws IOException {
    return LogReader.open(SeekableInput.of(file), NAME);
  }

  /** Returns the bytes that this thread has allocated so far. */
  static long allocated() {
    return ((ThreadMXBean) ManagementFactory.getThreadMXBean()).getCurrentThreadAllocatedBytes();
  }
}
