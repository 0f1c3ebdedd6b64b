package io.alderstate.suites;

import static io.alderstate.Direction.ASCENDING;
import static io.alderstate.Direction.DESCENDING;
import static io.alderstate.testing.Entries.bytes;
import static io.alderstate.testing.Entries.cursor;
import static io.alderstate.testing.Entries.number;
import static io.alderstate.testing.Entries.numbers;
import static io.alderstate.testing.Entries.row;
import static io.alderstate.testing.Entries.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatIndexOutOfBoundsException;

import io.alderstate.Cursor;
import io.alderstate.Direction;
import io.alderstate.KeyRange;
import io.alderstate.OrderedMap;
import io.alderstate.OrderedView;
import io.alderstate.Snapshot;
import io.alderstate.engine.CheckedMap;
import io.alderstate.testing.Subject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** What {@link OrderedMap} promises one thread, on every engine. */
@ParameterizedClass
@MethodSource("io.alderstate.testing.Subject#withSpilling")
class ContractTest {
  private static final byte[] EMPTY = {};

  private final CheckedMap map;

  ContractTest(Subject subject) {
    map = subject.newMap();
  }

  @AfterEach
  void structureIsSound() {
    map.checkStructure();
  }

  private void putKeys(String... keys) {
    for (String key : keys) {
      map.put(bytes(key), EMPTY);
    }
  }

  private List<String> keys(KeyRange range, Direction direction) {
    return rows(map.cursor(range, direction)).stream().map(row -> row.replace("=", "")).toList();
  }

  @Test
  void aNewMapIsEmpty() {
    assertThat(map.get(EMPTY)).isNull();
    assertThat(map.first(KeyRange.all())).isNull();
    assertThat(map.last(KeyRange.all())).isNull();
    assertThat(map.remove(EMPTY)).isFalse();
    assertThat(map.size()).isZero();
    assertThat(map.heapBytes()).isZero();
  }

  @Test
  void putOverwritesAndRemoveDeletes() {
    map.put(bytes("01"), bytes("aa"));
    map.put(bytes("01"), bytes("bbcc"));
    assertThat(map.get(bytes("01"))).isEqualTo(bytes("bbcc"));
    assertThat(map.size()).isEqualTo(1);
    assertThat(map.bytes()).isEqualTo(3);

    assertThat(map.remove(bytes("01"))).isTrue();
    assertThat(map.remove(bytes("01"))).isFalse();
    assertThat(map.get(bytes("01"))).isNull();
    assertThat(map.bytes()).isZero();
  }

  @Test
  void emptyKeysAndValuesAreEntriesLikeAnyOther() {
    map.put(EMPTY, EMPTY);

    assertThat(map.get(EMPTY)).isEmpty();
    assertThat(map.compareAndSet(EMPTY, null, bytes("01"))).isFalse();
    assertThat(rows(map)).containsExactly("=");
    assertThat(map.remove(EMPTY)).isTrue();
  }

  @Test
  void keysSortUnsignedAndPrefixesComeFirst() {
    putKeys("ff", "80", "0000", "7f", "", "00", "ff00", "000000000000000000");

    assertThat(keys(KeyRange.all(), ASCENDING))
        .containsExactly("", "00", "0000", "000000000000000000", "7f", "80", "ff", "ff00");
    assertThat(keys(KeyRange.all(), DESCENDING))
        .containsExactly("ff00", "ff", "80", "7f", "000000000000000000", "0000", "00", "");
  }

  @Test
  void noArrayIsSharedWithTheCaller() {
    for (int length : new int[] {1, 1000}) {
      byte[] key = {1};
      byte[] value = new byte[length];
      map.put(key, value);
      key[0] = 9;
      value[0] = 9;
      map.get(bytes("01"))[0] = 9;
      map.first(KeyRange.all()).getKey()[0] = 9;
      map.first(KeyRange.all()).getValue()[0] = 9;
      assertThat(map.get(bytes("01"))).isEqualTo(new byte[length]);

      byte[] computed = map.compute(bytes("01"), old -> filled(old, 7));
      computed[0] = 9;
      assertThat(map.get(bytes("01"))).hasSize(length).containsOnly(7);
    }
  }

  private static byte[] filled(byte[] array, int value) {
    Arrays.fill(array, (byte) value);
    return array;
  }

  @Test
  void bufferFormsUseOnlyTheGivenLengths() {
    map.put(bytes("0102ffffffffffffffff"), 2, bytes("aabbccff"), 3);
    byte[] target = new byte[4];
    byte[] tooShort = new byte[2];

    assertThat(map.read(bytes("0102eeeeeeeeeeeeeeee"), 2, target)).isEqualTo(3);
    assertThat(target).isEqualTo(bytes("aabbcc00"));
    assertThat(map.read(bytes("0102"), 2, tooShort)).isEqualTo(3);
    assertThat(tooShort).containsOnly(0);
    assertThat(map.read(bytes("0102"), 1, target)).isEqualTo(OrderedView.ABSENT);
    assertThatIndexOutOfBoundsException().isThrownBy(() -> map.put(EMPTY, 1, EMPTY, 0));
    assertThatIndexOutOfBoundsException().isThrownBy(() -> map.put(EMPTY, 0, EMPTY, 1));
    assertThatIndexOutOfBoundsException().isThrownBy(() -> map.read(EMPTY, 1, target));
    assertThatIndexOutOfBoundsException().isThrownBy(() -> map.remove(EMPTY, -1));
    assertThat(map.remove(bytes("0102dd"), 2)).isTrue();
  }

  @Test
  void compareAndSetInsertsReplacesAndRemovesOnlyWhenAsExpected() {
    byte[] key = bytes("01");

    assertThat(map.compareAndSet(key, null, null)).isTrue();
    assertThat(map.compareAndSet(key, EMPTY, bytes("aa"))).isFalse();
    assertThat(map.compareAndSet(key, null, bytes("aa"))).isTrue();
    assertThat(map.compareAndSet(key, bytes("ab"), bytes("bb"))).isFalse();
    assertThat(map.compareAndSet(key, bytes("aa"), bytes("bb"))).isTrue();
    assertThat(map.putIfAbsent(key, bytes("cc"))).isEqualTo(bytes("bb"));
    assertThat(map.compareAndSet(key, bytes("bb"), null)).isTrue();
    assertThat(map.putIfAbsent(key, bytes("cc"))).isNull();
    assertThat(map.compute(key, old -> null)).isNull();
    assertThat(rows(map)).isEmpty();
  }

  @Test
  void rangesIncludeTheirStartButNotTheirEnd() {
    putKeys("01", "02", "03", "04");
    KeyRange range = KeyRange.of(bytes("02"), bytes("04"));

    assertThat(keys(range, ASCENDING)).containsExactly("02", "03");
    assertThat(keys(range, DESCENDING)).containsExactly("03", "02");
    assertThat(row(map.first(range))).isEqualTo("02=");
    assertThat(row(map.last(range))).isEqualTo("03=");
    assertThat(keys(KeyRange.closed(null, bytes("02")), DESCENDING)).containsExactly("02", "01");
    assertThat(keys(KeyRange.of(bytes("04"), bytes("02")), ASCENDING)).isEmpty();
    assertThat(keys(KeyRange.of(bytes("04"), bytes("02")), DESCENDING)).isEmpty();
    assertThat(map.removeRange(KeyRange.of(bytes("04"), bytes("02")))).isZero();
  }

  @Test
  void prefixesThatEndInFfMatchExactlyTheirKeys() {
    putKeys("01ff", "01ff00", "02", "fe", "ff", "ff00", "ff10");

    assertThat(keys(KeyRange.prefix(bytes("01ff")), ASCENDING)).containsExactly("01ff", "01ff00");
    assertThat(keys(KeyRange.prefix(bytes("ff")), DESCENDING))
        .containsExactly("ff10", "ff00", "ff");
    assertThat(keys(KeyRange.prefix(EMPTY), ASCENDING)).hasSize(7);
  }

  @Test
  void aCursorStaysAtItsEndAndStopsWhenClosed() {
    putKeys("01", "02");
    Cursor ended = map.cursor(KeyRange.of(bytes("03"), null), ASCENDING);
    assertThat(ended.next()).isFalse();
    assertThat(ended.next()).isFalse();

    for (Cursor cursor :
        List.of(
            map.cursor(KeyRange.all(), ASCENDING), map.stableCursor(KeyRange.all(), DESCENDING))) {
      assertThat(cursor.next()).isTrue();
      cursor.close();
      cursor.close();
      assertThat(cursor.next()).isFalse();
    }
  }

  @Test
  void aLiveCursorMissesNoKeyWhileItsCallerRemovesThem() {
    for (Direction direction : Direction.values()) {
      map.load(numbers(0, 500));
      List<Integer> seen = new ArrayList<>();
      try (Cursor cursor = map.cursor(KeyRange.all(), direction)) {
        while (cursor.next()) {
          seen.add(number(cursor.key()));
          map.remove(cursor.key());
        }
      }
      assertThat(seen).hasSize(500).doesNotHaveDuplicates();
      assertThat(map.size()).isZero();
    }
  }

  @Test
  void scanSeesNoWriteMadeAfterItOpened() {
    for (int count : new int[] {2, 500}) {
      map.load(numbers(0, count));
      Cursor cursor = map.stableCursor(KeyRange.all(), ASCENDING);
      map.put(bytes(1), bytes("ff"));
      map.remove(bytes(0));
      map.put(bytes(count), EMPTY);
      map.removeRange(KeyRange.all());

      assertThat(rows(cursor)).isEqualTo(rows(numbers(0, count)));
    }
  }

  @Test
  void eachSnapshotKeepsItsOwnInstant() {
    map.put(bytes("01"), bytes("aa"));
    Snapshot first = map.snapshot();
    Snapshot twin = map.snapshot();
    map.remove(bytes("01"));
    Snapshot second = map.snapshot();
    map.put(bytes("01"), bytes("bb"));
    map.put(bytes("02"), bytes("cc"));
    twin.close();

    assertThat(rows(first)).containsExactly("01=aa");
    assertThat(first.get(bytes("02"))).isNull();
    assertThat(first.size()).isEqualTo(1);
    assertThat(first.bytes()).isEqualTo(2);
    assertThat(rows(second)).isEmpty();
    assertThat(rows(map)).containsExactly("01=bb", "02=cc");
  }

  @Test
  void aClosedSnapshotRefusesReads() {
    Snapshot snapshot = map.snapshot();
    snapshot.close();
    snapshot.close();

    assertThatIllegalStateException()
        .isThrownBy(() -> snapshot.get(EMPTY))
        .withMessageContaining("closed");
    assertThatIllegalStateException().isThrownBy(() -> snapshot.cursor(KeyRange.all(), ASCENDING));
  }

  @Test
  void changesListOnlyKeysWhoseValueDiffers() {
    map.load(numbers(0, 5000));
    Snapshot older = map.snapshot();
    map.put(bytes(7), bytes(7));
    map.put(bytes(8), bytes("ff"));
    map.remove(bytes(4000));
    map.put(bytes(6000), EMPTY);
    map.put(bytes(6001), EMPTY);
    map.remove(bytes(6001));
    Snapshot newer = map.snapshot();

    assertThat(rows(newer.changesSince(older, KeyRange.all())))
        .containsExactly("00000008=ff", "00000fa0=null", "00001770=");
    assertThat(rows(newer.changesSince(older, KeyRange.of(bytes(9), bytes(6000)))))
        .containsExactly("00000fa0=null");
    assertThat(rows(newer.changesSince(newer, KeyRange.all()))).isEmpty();
  }

  @Test
  void removeRangeRemovesJustItsKeys() {
    map.load(numbers(0, 5000));

    assertThat(map.removeRange(KeyRange.of(bytes(1), bytes(4999)))).isEqualTo(4998);
    assertThat(rows(map)).containsExactly("00000000=00000000", "00001387=00001387");
  }

  @Test
  void loadAddsToWhatIsThereAndLeavesSnapshotsAlone() {
    Snapshot empty = map.snapshot();
    map.load(numbers(0, 0));
    map.load(numbers(100, 300));
    map.put(bytes(100), EMPTY);
    map.load(numbers(0, 200));

    assertThat(rows(map)).isEqualTo(rows(numbers(0, 300)));
    assertThat(rows(empty)).isEmpty();
  }

  @Test
  void loadRefusesUnsortedInputAndWritesNothing() {
    for (int last : new int[] {50, 99}) {
      var keys = Stream.concat(Stream.iterate(0, i -> i + 1).limit(100), Stream.of(last));
      Cursor unsorted = cursor(keys.map(i -> Map.entry(bytes(i), EMPTY)).iterator());

      assertThatIllegalArgumentException()
          .isThrownBy(() -> map.load(unsorted))
          .withMessageContaining("index 100");
      assertThat(rows(map)).isEmpty();
    }
  }

  @Test
  void risingKeysAreKeptInOrder() {
    for (int i = 0; i < 3000; i++) {
      map.put(bytes(i), bytes(i));
    }

    assertThat(rows(map)).isEqualTo(rows(numbers(0, 3000)));
  }

  @Test
  void keysOfTheGreatestLengthWork() {
    List<byte[]> keys = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      byte[] key = new byte[OrderedMap.MAX_KEY_LENGTH];
      key[key.length - 1] = (byte) (i * 7 % 20);
      keys.add(key);
      map.put(key, bytes(i));
      map.put(bytes(i), EMPTY);
    }
    map.checkStructure();

    for (int i = 0; i < 20; i++) {
      assertThat(map.get(keys.get(i))).isEqualTo(bytes(i));
      assertThat(map.remove(keys.get(i))).isTrue();
    }
  }

  @Test
  void aValueOfTheGreatestLengthWorks() {
    byte[] value = new byte[OrderedMap.MAX_VALUE_LENGTH];
    value[value.length - 1] = (byte) (1 + new Random(1).nextInt(100));
    map.put(bytes("01"), value);
    map.put(bytes("02"), EMPTY);

    assertThat(Arrays.mismatch(map.get(bytes("01")), value)).isEqualTo(-1);
  }

  @Test
  void longerKeysAndValuesAreRefused() {
    byte[] key = new byte[OrderedMap.MAX_KEY_LENGTH + 1];
    byte[] value = new byte[OrderedMap.MAX_VALUE_LENGTH + 1];

    assertThatIllegalArgumentException()
        .isThrownBy(() -> map.put(key, EMPTY))
        .withMessageContainingAll("1048577 bytes", "1 MiB", "Nothing was written");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> map.put(EMPTY, value))
        .withMessageContainingAll("268435457 bytes", "256 MiB", "Nothing was written");
    assertThatIllegalArgumentException().isThrownBy(() -> map.putIfAbsent(key, EMPTY));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> map.load(cursor(List.of(Map.entry(EMPTY, value)).iterator())));
    assertThat(map.get(key)).isNull();
    assertThat(map.size()).isZero();
  }
}
