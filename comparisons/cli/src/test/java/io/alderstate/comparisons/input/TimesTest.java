package io.alderstate.comparisons.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TimesTest {
  private static Instant parse(Times times, String text) {
    return Instant.ofEpochMilli(times.parse(text));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1442153100",
        "1442153100.0",
        "1.4421531E9",
        "1442153100000",
        "1442153100000000",
        "1442153100000000000",
        "2015-09-13T14:05:00.000Z",
        "2015-09-13t14:05z",
        "2015-09-13 14:05",
        "2015-09-13 14:05:00,000",
        "2015/9/13 14:05:00 UTC",
        "2015-09-13T19:35:00+05:30",
        "2015-09-13 15:05:00 +0100",
        "2015-09-13 15:05:00 +0100 UTC",
        "2015-09-13 10:05:00-04",
        "2015-09-13 19:35 GMT+5:30",
        "2015-09-13T16:05+02:00[Europe/Paris]",
        "2015-09-13 10:05 America/New_York",
        "20150913T140500Z",
        "13/09/2015 14:05",
        "9/13/2015 2:05 PM",
        "9/13/2015, 2:05:00\u202Fpm",
        "13.9.2015 14:05",
        "13-Sep-15 14:05",
        "13/Sep/2015:14:05:00 +0000",
        "Sun, 13 Sep 2015 14:05:00 GMT",
        "September 13th, 2015 at 2:05 p.m.",
        "Sun Sep 13 14:05:00 UTC 2015"
      })
  void spellingsOfOneInstantAgree(String text) {
    assertThat(parse(new Times(null, null), text)).isEqualTo("2015-09-13T14:05:00Z");
  }

  @ParameterizedTest
  @CsvSource({
    "2015-09-13,,, 2015-09-13T00:00:00Z",
    "9/13/2015 12:05 AM,,, 2015-09-13T00:05:00Z",
    "2015-09-13T14:05:00.123987Z,,, 2015-09-13T14:05:00.123Z",
    "1442153100.5,,, 2015-09-13T14:05:00.500Z",
    "1969-12-31 23:59:59.5,,, 1969-12-31T23:59:59.500Z",
    "01/02/2024,, DMY, 2024-02-01T00:00:00Z",
    "01/02/2024,, MDY, 2024-01-02T00:00:00Z",
    "01/02/03,, YMD, 2001-02-03T00:00:00Z",
    "1500, millis,, 1970-01-01T00:00:01.500Z",
    "201509131405, yyyyMMddHHmm,, 2015-09-13T14:05:00Z"
  })
  void readsAsFlagsSay(String text, String format, DateOrder order, Instant expected) {
    assertThat(parse(new Times(format, order), text)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "01/02/2024 10:00, --date-order",
    "13/09/15, --date-order",
    "20150913, --time-format yyyyMMdd",
    "42260.5868, spreadsheet",
    "2015-02-30, Cannot read",
    "2015-09-13 14:05 CST, --time-format",
    "1e99, thousands of years",
    "14:05, Cannot read",
    "'', no time"
  })
  void doubtfulTimeIsRefused(String text, String message) {
    assertThatThrownBy(() -> new Times(null, null).parse(text))
        .isInstanceOf(BadValue.class)
        .hasMessageContaining(message);
  }

  @Test
  void unambiguousDateSettlesTheOrderOfLaterOnes() {
    Times times = new Times(null, null);
    times.parse("30/09/2015");
    assertThat(parse(times, "01/10/2015")).isEqualTo("2015-10-01T00:00:00Z");
    assertThatThrownBy(() -> times.parse("10/13/2015")).hasMessageContaining("another order");
  }

  @Test
  void unitDoesNotChangeWithinAFile() {
    Times times = new Times(null, null);
    times.parse("1442153100");
    assertThatThrownBy(() -> times.parse("1442153100000")).hasMessageContaining("epoch seconds");
  }

  @Test
  void hourOfTheHalfDayIsNotDroppedSilently() {
    assertThatThrownBy(() -> new Times("yyyy-MM-dd hh:mm", null).parse("2015-09-13 02:05"))
        .hasMessageContaining("HH");
  }
}
