package io.alderstate.log;

import static io.alderstate.log.LogFiles.NAME;
import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.Cursor;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DamagedFileTest {
  private static final int ROUNDS = Boolean.getBoolean("alder.stress") ? 500_000 : 10_000;

  /** Far above what reading the intact file takes, far below what a wild length would. */
  private static final long ALLOCATION_CAP = 4 << 20;

  private final Random random = new Random(8);
  private final Map<Integer, List<Change>> sections =
      Map.of(
          0, Change.random(random, 15, 6),
          3, Change.random(random, 15, 6),
          4, Change.random(random, 15, 6));
  private final byte[] file = LogFiles.write(1, sections);
  private final List<Change> written = Change.drain(LogFiles.open(file).read());

  DamagedFileTest() throws IOException {}

  @Test
  void everyFlippedBitIsCaught() {
    for (int bit = 0; bit < file.length * 8; bit++) {
      byte[] damaged = file.clone();
      damaged[bit / 8] ^= (byte) (1 << (bit % 8));
      assertRefused(damaged, written);
    }
  }

  @Test
  void everyTruncationIsCaughtOnOpening() {
    for (int length = 0; length < file.length; length++) {
      assertThat(assertRefused(Arrays.copyOf(file, length), List.of()))
          .containsAnyOf("cut short", "impossible length");
    }
  }

  @Test
  void seededMutationsAreCaught() {
    for (int round = 0; round < ROUNDS; round++) {
      byte[] damaged = file;
      for (int i = random.nextInt(3); i >= 0; i--) {
        damaged = mutate(damaged);
      }
      if (!Arrays.equals(damaged, file)) {
        assertRefused(damaged, written);
      }
    }
  }

  @Test
  void droppedRepeatedSwappedAndForeignBlocksAreCaught() throws IOException {
    // Blocks of equal length, so that a swap moves no offset.
    String value = "00".repeat(Layout.TARGET_PAYLOAD_LENGTH);
    List<Change> changes =
        List.of(new Change("01", value), new Change("02", value), new Change("03", value));
    List<byte[]> parts = split(LogFiles.write(1, Map.of(0, changes)));
    List<byte[]> foreign = split(LogFiles.write(2, Map.of(0, changes)));
    assertThat(parts).hasSize(7);

    for (int i = 0; i < parts.size(); i++) {
      List<byte[]> dropped = new ArrayList<>(parts);
      dropped.remove(i);
      assertRefused(join(dropped), changes);

      List<byte[]> repeated = new ArrayList<>(parts);
      repeated.add(i, parts.get(i));
      assertRefused(join(repeated), changes);

      List<byte[]> mixed = new ArrayList<>(parts);
      mixed.set(i, foreign.get(i));
      assertThat(assertRefused(join(mixed), changes)).contains("belongs to another file");

      for (int j = 0; j < i; j++) {
        List<byte[]> swapped = new ArrayList<>(parts);
        Collections.swap(swapped, i, j);
        assertRefused(join(swapped), changes);
      }
    }
  }

  /** What a faulty writer would leave. No reader can know the intended entries. */
  @Test
  void nonsenseUnderValidChecksumsGivesOrderedEntriesOrAClearError() throws IOException {
    List<byte[]> parts = split(LogFiles.write(1, Map.of(0, sections.get(0))));
    int refused = 0;
    for (int round = 0; round < ROUNDS; round++) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      BlockOutput blocks = new BlockOutput(out, 1);
      int victim = 2 + random.nextInt(parts.size() - 2);
      for (int i = 1; i < parts.size(); i++) {
        byte[] part = parts.get(i);
        byte[] payload = Arrays.copyOfRange(part, Layout.BLOCK_HEADER_LENGTH, part.length);
        int from = random.nextInt(payload.length);
        int to = i == victim ? Math.min(payload.length, from + 1 + random.nextInt(5)) : from;
        for (int at = from; at < to; at++) {
          payload[at] = (byte) (random.nextBoolean() ? random.nextInt() : random.nextInt(8));
        }
        blocks.write(payload, payload.length);
      }

      List<Change> read = new ArrayList<>();
      refused += read(out.toByteArray(), read) == null ? 0 : 1;
      assertThat(read.stream().map(Change::key)).isSorted().doesNotHaveDuplicates();
    }
    assertThat(refused).isGreaterThan(ROUNDS / 2);
  }

  /** Asserts that reading fails, after nothing but a prefix of {@code intact}; returns why. */
  private static String assertRefused(byte[] damaged, List<Change> intact) {
    List<Change> read = new ArrayList<>();
    String error = read(damaged, read);
    assertThat(error).isNotNull();
    assertThat(read).isEqualTo(intact.subList(0, read.size()));
    return error;
  }

  /** Returns the error's message, or null if there was none. */
  private static String read(byte[] bytes, List<Change> into) {
    long before = LogFiles.allocated();
    IOException error = null;
    try (LogReader reader = LogFiles.open(bytes)) {
      for (Cursor cursor = reader.read(); cursor.next(); ) {
        into.add(Change.current(cursor));
      }
    } catch (UncheckedIOException e) {
      error = e.getCause();
    } catch (IOException e) {
      error = e;
    }
    long allocated = LogFiles.allocated() - before;
    assertThat(allocated).isLessThan(ALLOCATION_CAP);
    if (error == null) {
      return null;
    }
    assertThat(error).isInstanceOf(LogFormatException.class);
    assertThat(error.getMessage()).contains(NAME);
    return error.getMessage();
  }

  private byte[] mutate(byte[] bytes) {
    int from = random.nextInt(bytes.length + 1);
    int to = Math.min(bytes.length, from + random.nextInt(64));
    byte[] other = new byte[random.nextBoolean() ? to - from : random.nextInt(64)];
    switch (random.nextInt(4)) {
      case 0 -> random.nextBytes(other);
      case 1 -> Arrays.fill(other, (byte) 0xFF);
      case 2 -> System.arraycopy(file, random.nextInt(file.length - 64), other, 0, other.length);
      default -> Arrays.fill(other, (byte) 0);
    }
    return join(
        List.of(Arrays.copyOf(bytes, from), other, Arrays.copyOfRange(bytes, to, bytes.length)));
  }

  /** Returns the preamble and the blocks. */
  private static List<byte[]> split(byte[] bytes) {
    List<byte[]> parts = new ArrayList<>(List.of(Arrays.copyOf(bytes, Layout.PREAMBLE_LENGTH)));
    for (int start = Layout.PREAMBLE_LENGTH; start < bytes.length; ) {
      int end = start + Layout.BLOCK_HEADER_LENGTH + ByteBuffer.wrap(bytes).getInt(start + 12);
      parts.add(Arrays.copyOfRange(bytes, start, end));
      start = end;
    }
    return parts;
  }

  private static byte[] join(List<byte[]> parts) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    parts.forEach(out::writeBytes);
    return out.toByteArray();
  }
}
