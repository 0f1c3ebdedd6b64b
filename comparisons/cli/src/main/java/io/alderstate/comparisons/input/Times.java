package io.alderstate.comparisons.input;

import io.alderstate.comparisons.launch.ComparisonException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the times of one file as epoch milliseconds. A time without a zone is in UTC. */
final class Times {
  private static final int MAX_CHARS = 100;

  /** As Kafka's console consumer labels a record's timestamp. */
  private static final Pattern RECORD_TIME = Pattern.compile("^(CreateTime|LogAppendTime):");

  private final EpochTimes epoch;
  private final WrittenTimes written;
  private final @Nullable DateTimeFormatter pattern;
  private final long nextYear = Instant.now().plus(Duration.ofDays(366)).toEpochMilli();
  private long ahead;
  private long latest;

  Times(@Nullable String format, @Nullable DateOrder order) {
    EpochTimes.Unit unit = format == null ? null : EpochTimes.Unit.named(format).orElse(null);
    epoch = new EpochTimes(unit);
    written = new WrittenTimes(order);
    pattern = format == null || unit != null ? null : compile(format);
  }

  private static DateTimeFormatter compile(String format) {
    try {
      return new DateTimeFormatterBuilder()
          .parseCaseInsensitive()
          .appendPattern(format)
          .parseDefaulting(ChronoField.ERA, 1)
          .toFormatter(Locale.ENGLISH)
          .withResolverStyle(ResolverStyle.STRICT);
    } catch (IllegalArgumentException failure) {
      throw new ComparisonException(
          "--time-format takes seconds, millis, micros, nanos or a java.time pattern: "
              + failure.getMessage(),
          failure);
    }
  }

  /** Says what is doubtful about the times that were read, or refuses them. */
  void finish(Consumer<String> notices) {
    epoch.finish(notices);
    if (ahead > 0) {
      notices.accept(
          "In %s the time is over a year from now, up to %s. Look for a row of totals, or for a placeholder."
              .formatted(Counts.of(ahead, "row"), Instant.ofEpochMilli(latest)));
    }
    if (written.ignoredOrder()) {
      notices.accept(
          "--date-order is not used: no time is written as 01/02/2024 is, or --time-format decides.");
    }
  }

  long parse(String value) {
    long millis = read(value);
    if (millis > nextYear) {
      ahead++;
      latest = Math.max(latest, millis);
    }
    return millis;
  }

  private long read(String value) {
    String text = RECORD_TIME.matcher(value).replaceFirst("");
    if (text.isEmpty()) {
      throw new BadValue("The row has a key but no time. Check --time, or mend the row.");
    }
    try {
      if (text.length() > MAX_CHARS) {
        throw new DateTimeException("too long");
      }
      if (pattern != null) {
        return millis(pattern.parse(text));
      }
      return epoch.accepts(text) ? epoch.parse(text) : written.parse(text);
    } catch (DateTimeException | ArithmeticException failure) {
      throw new BadValue(
          "Cannot read the time %s: %s. Mend the row, or describe the times with --time-format."
              .formatted(BadValue.quote(text), BadValue.printable(failure.getMessage())));
    }
  }

  private static long millis(TemporalAccessor parsed) {
    LocalTime time = parsed.query(TemporalQueries.localTime());
    if (time == null && parsed.isSupported(ChronoField.HOUR_OF_AMPM)) {
      throw new DateTimeException("hh is the hour before or after noon; HH is the hour of the day");
    }
    ZoneId zone = parsed.query(TemporalQueries.zone());
    return LocalDate.from(parsed)
        .atTime(time == null ? LocalTime.MIDNIGHT : time)
        .atZone(zone == null ? ZoneOffset.UTC : zone)
        .toInstant()
        .toEpochMilli();
  }
}
