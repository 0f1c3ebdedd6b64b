package io.alderstate.log;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** Writes the preamble, then frames each payload as a numbered, checksummed block. */
final class BlockOutput {
  private final OutputStream out;
  private final long fileId;
  private final ByteBuffer header = ByteBuffer.allocate(Layout.BLOCK_HEADER_LENGTH);
  private BlockAddress next = BlockAddress.FIRST;

  BlockOutput(OutputStream out, long fileId) throws IOException {
    this.out = out;
    this.fileId = fileId;
    ByteBuffer preamble = ByteBuffer.allocate(Layout.PREAMBLE_LENGTH);
    out.write(preamble.putLong(Layout.MAGIC).putInt(Layout.VERSION).putLong(fileId).array());
  }

  /** Returns the address that the next block will have. */
  BlockAddress next() {
    return next;
  }

  void write(byte[] payload, int length) throws IOException {
    if (length > Layout.MAX_PAYLOAD_LENGTH) {
      throw new IllegalArgumentException(
          "Metadata or an index of " + length + " bytes is over the file format's limit.");
    }
    header.clear().putLong(fileId).putInt(next.number()).putInt(length);
    header.putInt(Layout.checksum(payload, 0, length));
    header.putInt(Layout.checksum(header.array(), 0, header.position()));
    out.write(header.array());
    for (int done = 0; done < length; done += Layout.MAX_TRANSFER_LENGTH) {
      out.write(payload, done, Math.min(length - done, Layout.MAX_TRANSFER_LENGTH));
    }
    next = next.next(length);
  }

  void flush() throws IOException {
    out.flush();
  }
}
