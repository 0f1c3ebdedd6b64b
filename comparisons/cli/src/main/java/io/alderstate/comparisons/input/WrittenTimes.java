package io.alderstate.comparisons.input;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the common spellings of a date, with or without a time of day and a zone. */
final class WrittenTimes {
  private static final String WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,? )?";
  private static final String CLOCK =
      "(?:(?:T|,? |:|_| at )(?<hour>\\d{1,2})[:.](?<minute>\\d\\d)(?:[:.](?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,12}))?)?"
          + "(?: ?(?<half>[ap])\\.?m\\b\\.?)?)?";
  private static final String ZONE =
      " ?(?<zone>z|utc?|gmt|(?:utc|gmt)?[-+]\\d{1,2}(?::?\\d\\d)?|[a-z]+/[\\w/+-]+)?(?:\\[[\\w/+-]+\\]| utc)?";

  /** 2015-09-12, 12.9.2015, 09/12/15. */
  private static final Pattern NUMERIC =
      spelling("(?<a>\\d{1,4})(?<mark>[-/.])(?<b>\\d{1,2})\\k<mark>(?<c>\\d{1,4})" + CLOCK + ZONE);

  private static final List<Pattern> LABELLED =
      List.of(
          // 12 Sep 2015, 12/Sep/2015:00:46:58 +0000
          spelling(
              "(?<day>\\d{1,2})(?:st|nd|rd|th|\\.)?[-/ ](?<month>[a-z]{3,9})\\.?,?[-/ ](?<year>\\d{4}|\\d\\d)"
                  + CLOCK
                  + ZONE),
          // September 12, 2015
          spelling(
              "(?<month>[a-z]{3,9})\\.? (?<day>\\d{1,2})(?:st|nd|rd|th)?,? (?<year>\\d{4})"
                  + CLOCK
                  + ZONE),
          // Sat Sep 12 00:46:58 UTC 2015
          spelling("(?<month>[a-z]{3}) (?<day>\\d{1,2})" + CLOCK + ZONE + " (?<year>\\d{4})"),
          // 20150912T004658Z
          spelling(
              "(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)T(?<hour>\\d\\d)(?<minute>\\d\\d)(?<second>\\d\\d)?"
                  + "(?:[.,](?<fraction>\\d{1,12}))?(?<half>[ap]m)?"
                  + ZONE));

  private static final Pattern SPACES = Pattern.compile("\\h+");

  private final @Nullable DateOrder givenOrder;

  /** The order that an earlier date, such as 13/09/2015, has shown this file to have. */
  private @Nullable DateOrder shownOrder;

  private boolean usedOrder;

  WrittenTimes(@Nullable DateOrder order) {
    this.givenOrder = order;
  }

  /** Whether an order was given that no date has needed. */
  boolean ignoredOrder() {
    return givenOrder != null && !usedOrder;
  }

  private static Pattern spelling(String regex) {
    return Pattern.compile(WEEKDAY + regex, Pattern.CASE_INSENSITIVE);
  }

  /** Returns epoch milliseconds, or throws {@link DateTimeException}. */
  long parse(String written) {
    String text = SPACES.matcher(written).replaceAll(" ");
    Matcher parts = NUMERIC.matcher(text);
    if (parts.matches()) {
      return millis(numericDate(parts), parts);
    }
    for (Pattern spelling : LABELLED) {
      if (parts.usePattern(spelling).reset().matches()) {
        return millis(date(parts.group("year"), parts.group("month"), parts.group("day")), parts);
      }
    }
    throw new DateTimeException("not a spelling known here");
  }

  private LocalDate numericDate(Matcher parts) {
    String a = parts.group("a");
    String b = parts.group("b");
    String c = parts.group("c");
    return switch (a.length() == 4 ? DateOrder.YMD : order(parts)) {
      case YMD -> date(a, b, c);
      case DMY -> date(c, b, a);
      case MDY -> date(c, a, b);
    };
  }

  private DateOrder order(Matcher parts) {
    if (givenOrder != null) {
      usedOrder = true;
      return givenOrder;
    }
    int a = Integer.parseInt(parts.group("a"));
    int b = Integer.parseInt(parts.group("b"));
    if (parts.group("c").length() == 4) {
      if (parts.group("mark").equals(".") || a == b) {
        return DateOrder.DMY; // Nobody writes the month first with dots.
      }
      if (a > 12 || b > 12) {
        DateOrder order = a > 12 ? DateOrder.DMY : DateOrder.MDY;
        if (shownOrder != null && shownOrder != order) {
          throw new DateTimeException("day and month are in another order than on earlier lines");
        }
        shownOrder = order;
      }
      if (shownOrder != null) {
        return shownOrder;
      }
    }
    throw new BadValue(
        "The date in "
            + BadValue.quote(parts.group())
            + " is ambiguous. Add --date-order dmy, mdy or ymd.");
  }

  private static LocalDate date(String year, String month, String day) {
    int number = Integer.parseInt(year);
    if (year.length() == 2) {
      number += number < 70 ? 2000 : 1900;
    } else if (year.length() != 4) {
      throw new DateTimeException("a year has two or four digits");
    }
    return LocalDate.of(number, month(month), Integer.parseInt(day));
  }

  private static Month month(String text) {
    if (Character.isDigit(text.charAt(0))) {
      return Month.of(Integer.parseInt(text));
    }
    return Stream.of(Month.values())
        .filter(month -> month.name().startsWith(text.toUpperCase(Locale.ROOT)))
        .findFirst()
        .orElseThrow(() -> new DateTimeException("no English month is called " + text));
  }

  private static long millis(LocalDate date, Matcher parts) {
    int hour = number(parts.group("hour"));
    if (parts.group("half") != null) {
      if (hour > 12) {
        throw new DateTimeException("an hour with AM or PM is at most 12");
      }
      hour = hour % 12 + (Character.toLowerCase(parts.group("half").charAt(0)) == 'p' ? 12 : 0);
    }
    String fraction = parts.group("fraction");
    int millis = fraction == null ? 0 : number((fraction + "00").substring(0, 3));
    LocalTime time =
        LocalTime.of(hour, number(parts.group("minute")), number(parts.group("second")));
    return ZonedDateTime.of(date, time, zone(parts.group("zone"))).toInstant().toEpochMilli()
        + millis;
  }

  private static ZoneId zone(@Nullable String text) {
    if (text != null && text.contains("/")) {
      return ZoneId.of(text);
    }
    String offset = text == null ? "" : text.replaceFirst("^\\p{Alpha}+", "");
    return offset.isEmpty()
        ? ZoneOffset.UTC
        : ZoneOffset.of(offset.replaceFirst("^([-+])(\\d:)", "$10$2"));
  }

  private static int number(@Nullable String digits) {
    return digits == null ? 0 : Integer.parseInt(digits);
  }
}
