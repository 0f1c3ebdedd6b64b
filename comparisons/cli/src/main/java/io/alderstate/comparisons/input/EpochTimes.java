package io.alderstate.comparisons.input;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.Optional;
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

  private final boolean unitGiven;
  private @Nullable Unit unit;

  EpochTimes(@Nullable Unit unit) {
    this.unit = unit;
    this.unitGiven = unit != null;
  }

  boolean accepts(String text) {
    return unitGiven || NUMBER.matcher(text).matches();
  }

  long parse(String text) {
    if (!NUMBER.matcher(text).matches()) {
      throw new BadValue(
          "The time " + BadValue.quote(text) + " is not a number, as --time-format says it is.");
    }
    BigDecimal number = new BigDecimal(text.replace(',', '.'));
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
