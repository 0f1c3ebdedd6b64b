package io.alderstate.comparisons.input;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads times that are numbers. Unless a unit is given, the size of the numbers tells it. */
final class EpochTimes {
  /** A unit, with the power of ten that turns it into milliseconds. */
  enum Unit {
    SECONDS(3),
    MILLIS(0),
    MICROS(-3),
    NANOS(-6);

    private final int exponent;

    Unit(int exponent) {
      this.exponent = exponent;
    }

    static Optional<Unit> named(String name) {
      return Stream.of(values()).filter(unit -> unit.name().equalsIgnoreCase(name)).findFirst();
    }
  }

  private static final Pattern NUMBER =
      Pattern.compile("[-+]?\\d{1,20}([.,]\\d{0,20})?([eE][-+]?\\d{1,2})?");
  private static final Pattern PACKED_DATE =
      Pattern.compile("(19|20)\\d\\d(0[1-9]|1[0-2])(0[1-9]|[12]\\d|3[01])(\\d{4}|\\d{6}|\\d{9})?");

  /** Days since 1900 with a fraction, as spreadsheets keep times. */
  private static final Pattern SPREADSHEET_DATE = Pattern.compile("[2-5]\\d{4}[.,]\\d+");

  /** The year 5138. A number that would be later in one unit is taken to be in the next. */
  private static final BigDecimal TOO_LATE_MILLIS = BigDecimal.TEN.pow(14);

  /** A time nearer to 1970 than this, some three years, is hardly one of an event. */
  static final long SMALL_MILLIS = 100_000_000_000L;

  private static final Pattern PACKED_CLOCK = Pattern.compile("([01]\\d|2[0-3])[0-5]\\d[0-5]\\d");

  private final boolean unitGiven;
  private @Nullable Unit unit;
  private long parsed;
  private long small;
  private long clocks;
  private String firstSmall = "";

  EpochTimes(@Nullable Unit unit) {
    this.unit = unit;
    this.unitGiven = unit != null;
  }

  boolean accepts(String text) {
    return unitGiven || NUMBER.matcher(text).matches();
  }

  long parse(String text) {
    long millis = millis(text);
    parsed++;
    if (Math.abs(millis) < SMALL_MILLIS) {
      if (small++ == 0) {
        firstSmall = text + " is " + Instant.ofEpochMilli(millis);
      }
      clocks += PACKED_CLOCK.matcher(text).matches() ? 1 : 0;
    }
    return millis;
  }

  /** Says what only the whole column shows: that its numbers may be no epoch times. */
  void finish(Consumer<String> notices) {
    if (small == 0) {
      return;
    }
    if (clocks == parsed && !unitGiven) {
      throw new BadValue(
          "Every time has six digits, like a time of day or a date. As seconds since 1970, "
              + firstSmall
              + ". Join the columns as in --time date+time --time-format \"yyMMdd HHmmss\", or add --time-format seconds.");
    }
    String advice = "If they stand for unknown times, remove those rows.";
    if (small == parsed) {
      advice =
          unitGiven
              ? "Check the unit in --time-format."
              : "They were read as seconds. Check --time, or name their unit or pattern with --time-format.";
    }
    notices.accept(
        "In %s the time is a small number, which falls near 1970: %s. %s"
            .formatted(Counts.of(small, "row"), firstSmall, advice));
  }

  private long millis(String text) {
    if (!NUMBER.matcher(text).matches()) {
      throw new BadValue(
          "The time " + BadValue.quote(text) + " is not a number, as --time-format says it is.");
    }
    BigDecimal number = new BigDecimal(text.replace(',', '.'));
    if (number.signum() == 0) {
      return 0; // In any unit, so it tells none. Debezium writes it for the rows of a snapshot.
    }
    if (unit == null) {
      refuseLookalikes(text);
      unit = likelyUnit(number);
    } else if (!unitGiven && unit != likelyUnit(number)) {
      throw new BadValue(
          "The time %s does not look like epoch %s, as those before it do. Mend it, or name the unit with --time-format."
              .formatted(text, unit.name().toLowerCase(Locale.ROOT)));
    }
    BigDecimal millis = number.scaleByPowerOfTen(unit.exponent);
    if (millis.abs().compareTo(TOO_LATE_MILLIS) >= 0) {
      throw new BadValue(
          "The time "
              + text
              + " is thousands of years away. Mend it, or name the unit with --time-format.");
    }
    return millis.setScale(0, RoundingMode.FLOOR).longValueExact();
  }

  private static Unit likelyUnit(BigDecimal number) {
    return Stream.of(Unit.values())
        .filter(
            unit -> number.abs().scaleByPowerOfTen(unit.exponent).compareTo(TOO_LATE_MILLIS) < 0)
        .findFirst()
        .orElse(Unit.NANOS);
  }

  private static void refuseLookalikes(String text) {
    if (PACKED_DATE.matcher(text).matches()) {
      throw new BadValue(
          "The time %s may be a date or an epoch time. Add --time-format %s, or --time-format seconds or millis."
              .formatted(text, "yyyyMMddHHmmssSSS".substring(0, text.length())));
    }
    if (SPREADSHEET_DATE.matcher(text).matches()) {
      throw new BadValue(
          "The time "
              + text
              + " may be a spreadsheet's count of days. Export the column as dates, or add --time-format seconds.");
    }
  }
}
