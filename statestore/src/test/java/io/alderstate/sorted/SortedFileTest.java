package io.alderstate.sorted;

import static io.alderstate.testing.Entries.bytes;
import static io.alderstate.testing.Entries.hex;
import static io.alderstate.testing.Entries.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.Direction;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SortedFileTest {
  private static final UUID ID = UUID.fromString("3b1f6c1e-7a52-4c0d-9e34-5d8a2f60b7c4");

  @TempDir Path directory;

  private final FileAccess access = new FileAccess(new Deflate());

  @ParameterizedTest
  @CsvSource({"32, false, 0", "256, true, 20000", "4096, false, 1000000", "4096, true, 0"})
  void lookupsAndScansAgreeWithTreeMap(int blockBytes, boolean compressed, long cache)
      throws IOException {
    Random random = new Random(blockBytes);
    NavigableMap<byte[], byte[]> model = randomEntries(random, 6000);
    access.cache().setCapacity(cache);

    try (SortedFile file = open(write(model, blockBytes, compressed ? new Deflate() : null))) {
      assertThat(file.entries()).isEqualTo(model.size());
      assertThat(read(file, Span.ALL, Direction.DESCENDING))
          .isEqualTo(expected(model.descendingMap(), Span.ALL));
      for (int i = 0; i < 3000; i++) {
        byte[] key = randomKey(random);
        byte[] found = find(file, key);
        assertThat(found == SortedFile.REMOVED)
            .isEqualTo(model.containsKey(key) && model.get(key) == null);
        assertThat(found == SortedFile.REMOVED ? null : found).isEqualTo(model.get(key));
      }
      for (int i = 0; i < 40; i++) {
        Span span = new Span(randomKey(random), i % 8 == 0 ? null : randomKey(random));
        assertThat(read(file, span, Direction.ASCENDING)).isEqualTo(expected(model, span));
        assertThat(read(file, span, Direction.DESCENDING))
            .isEqualTo(expected(model.descendingMap(), span));
      }
      assertThat(access.cache().heapBytes()).isLessThanOrEqualTo(cache);
    }
  }

  @Test
  void openingReadsLittleAndFiltersSpareMostLookupsOfAbsentKeys() throws IOException {
    access.cache().setCapacity(1 << 20);
    try (SortedFile file = open(write(evenNumbers(200_000), 4096, null))) {
      assertThat(access.bytesRead()).isLessThan(file.length() / 500);

      for (int i = 0; i < 10_000; i++) {
        assertThat(find(file, bytes(40 * i + 1))).isNull();
      }
      assertThat(access.readsFromDisk()).isBetween(1L, 300L);
    }
  }

  @Test
  void anInterruptedReaderReadsAndLeavesTheFileOpen() throws IOException {
    try (SortedFile file = open(write(evenNumbers(100), 64, null))) {
      Thread.currentThread().interrupt();
      try {
        assertThat(find(file, bytes(2))).isEqualTo(bytes(2));
      } finally {
        assertThat(Thread.interrupted()).isTrue();
      }
      assertThat(find(file, bytes(198))).isEqualTo(bytes(198));
    }
  }

  @Test
  void interruptsInTheMiddleOfReadsFailNoReader() throws Exception {
    try (SortedFile file = open(write(evenNumbers(1000), 64, null))) {
      Runnable reads =
          () -> {
            for (int i = 0; i < 20_000; i++) {
              assertThat(find(file, bytes(2 * (i % 1000)))).isEqualTo(bytes(2 * (i % 1000)));
            }
          };
      FutureTask<?> disturbed = new FutureTask<>(reads, null);
      FutureTask<?> beside = new FutureTask<>(reads, null);
      Thread reader = new Thread(disturbed);
      reader.start();
      new Thread(beside).start();
      while (!disturbed.isDone()) {
        reader.interrupt();
        LockSupport.parkNanos(50_000);
      }

      disturbed.get();
      beside.get();
    }
  }

  @Test
  void everyFlippedBitAndEveryCutIsReportedByAScanAndByACopy() throws IOException {
    byte[] whole = write(evenNumbers(30), 32, null);
    for (int bit = 0; bit < whole.length * Byte.SIZE; bit++) {
      byte[] flipped = whole.clone();
      flipped[bit / Byte.SIZE] ^= (byte) (1 << (bit % Byte.SIZE));
      assertRefused(flipped);
    }
    for (int length = 0; length < whole.length; length++) {
      assertRefused(Arrays.copyOf(whole, length));
    }
  }

  private void assertRefused(byte[] damaged) {
    for (boolean scans : List.of(true, false)) {
      assertThatThrownBy(
              () -> {
                try (SortedFile file = open(damaged)) {
                  if (scans) {
                    read(file, Span.ALL, Direction.ASCENDING);
                  } else {
                    file.verify();
                  }
                }
              })
          .isInstanceOf(SortedFileException.class)
          .hasMessageContaining(directory.toString());
    }
  }

  @Test
  void aMalformedBlockWithAValidChecksumIsReportedAsDamage() throws IOException {
    NavigableMap<byte[], byte[]> entries = evenNumbers(40);
    byte[] whole = write(entries, 4096, null);
    int start = Layout.PREAMBLE_LENGTH;
    int checked;
    try (SortedFile file = open(whole)) {
      checked = file.index(0, access.background()).blocks().length(0) - Integer.BYTES;
    }
    Random random = new Random(1);
    int refused = 0;
    for (int round = 0; round < 2000; round++) {
      byte[] block = Arrays.copyOfRange(whole, start, start + checked);
      block[random.nextInt(checked)] = (byte) random.nextInt();
      byte[] forged = whole.clone();
      System.arraycopy(block, 0, forged, start, checked);
      Layout.writeInt(forged, start + checked, Layout.checksum(ID, start, block, checked));
      try (SortedFile file = open(forged)) {
        read(file, Span.ALL, Direction.ASCENDING);
        read(file, Span.ALL, Direction.DESCENDING);
        find(file, bytes(40));
      } catch (SortedFileException e) {
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(100);
  }

  @Test
  void anotherFileANewerVersionAndAnUnknownCodecAreRefusedByName() throws IOException {
    NavigableMap<byte[], byte[]> zeros = evenNumbers(100);
    zeros.replaceAll((key, value) -> new byte[100]);
    byte[] whole = write(zeros, 4096, new Deflate());
    Path path = Files.write(directory.resolve("file"), whole);

    assertThatThrownBy(() -> SortedFile.open(path, new UUID(1, 2), access))
        .hasMessageContaining("is not the file " + SortedFile.name(new UUID(1, 2)));
    try (SortedFile file = SortedFile.open(path, ID, new FileAccess(null))) {
      assertThatThrownBy(() -> find(file, bytes(2))).hasMessageContaining("codec 100");
    }
    whole[11] = 3;
    assertThatThrownBy(() -> open(whole))
        .hasMessageContainingAll("format version 3", "up to version 2", "Upgrade Alder");
  }

  /** The file was written once, from these entries in blocks of 64 bytes. Never write it again. */
  @Test
  void theFixtureOfVersion2Opens() throws IOException {
    NavigableMap<byte[], byte[]> entries = fixtureEntries();
    try (InputStream fixture = getClass().getResourceAsStream("version-2.alder");
        SortedFile file = open(fixture.readAllBytes())) {
      file.verify();
      assertThat(read(file, Span.ALL, Direction.ASCENDING)).isEqualTo(expected(entries, Span.ALL));
      entries.forEach(
          (key, value) ->
              assertThat(find(file, key)).isEqualTo(value == null ? SortedFile.REMOVED : value));
    }
  }

  static NavigableMap<byte[], byte[]> fixtureEntries() {
    NavigableMap<byte[], byte[]> entries = evenNumbers(1000);
    entries.put(new byte[0], new byte[0]);
    entries.put(bytes(7), null);
    entries.put(bytes("ab".repeat(19)), bytes("cd".repeat(300)));
    return entries;
  }

  private static NavigableMap<byte[], byte[]> evenNumbers(int count) {
    NavigableMap<byte[], byte[]> entries = new TreeMap<>(Arrays::compareUnsigned);
    for (int i = 0; i < count; i++) {
      entries.put(bytes(2 * i), bytes(2 * i));
    }
    return entries;
  }

  /** A null value is a removal. */
  private static NavigableMap<byte[], byte[]> randomEntries(Random random, int count) {
    NavigableMap<byte[], byte[]> entries = new TreeMap<>(Arrays::compareUnsigned);
    while (entries.size() < count) {
      byte[] value = new byte[random.nextInt(200) == 0 ? 10_000 : random.nextInt(12)];
      for (int i = 0; i < Math.min(value.length, 20); i++) {
        value[i] = (byte) (random.nextInt(5) == 0 ? random.nextInt() : 0x80);
      }
      entries.put(randomKey(random), random.nextInt(6) == 0 ? null : value);
    }
    return entries;
  }

  private static byte[] randomKey(Random random) {
    byte[] key = new byte[random.nextInt(9)];
    for (int i = 0; i < key.length; i++) {
      key[i] = (byte) (85 * random.nextInt(4));
    }
    return key;
  }

  static byte[] write(NavigableMap<byte[], byte[]> entries, int blockBytes, Compression compression)
      throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    SortedFileWriter writer = new SortedFileWriter(out, ID, blockBytes, compression);
    for (Map.Entry<byte[], byte[]> entry : entries.entrySet()) {
      writer.add(new OneEntry(entry.getKey(), entry.getValue()));
    }
    writer.finish();
    return out.toByteArray();
  }

  private SortedFile open(byte[] contents) throws IOException {
    Path path = directory.resolve("file");
    Files.deleteIfExists(path);
    return SortedFile.open(Files.write(path, contents), ID, access);
  }

  private byte[] find(SortedFile file, byte[] key) {
    return file.find(key, key.length, KeyHash.of(key, key.length), access.foreground());
  }

  private List<String> read(SortedFile file, Span span, Direction direction) {
    return rows(file.cursor(span, direction, access.foreground()));
  }

  private static List<String> expected(NavigableMap<byte[], byte[]> model, Span span) {
    return model.entrySet().stream()
        .filter(entry -> span.contains(entry.getKey(), entry.getKey().length))
        .map(entry -> hex(entry.getKey()) + "=" + hex(entry.getValue()))
        .toList();
  }

  private static final class OneEntry extends SortedCursor {
    private final byte[] value;

    OneEntry(byte[] key, byte[] value) {
      this.key = key;
      this.keyLength = key.length;
      this.removal = value == null;
      this.value = removal ? new byte[0] : value;
    }

    @Override
    public boolean next() {
      return false;
    }

    @Override
    public int valueLength() {
      return value.length;
    }

    @Override
    public void copyValue(byte[] target, int offset) {
      System.arraycopy(value, 0, target, offset, value.length);
    }

    @Override
    public void close() {}
  }
}
