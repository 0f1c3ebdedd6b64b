package io.alderstate.comparisons.launch;

import java.math.BigInteger;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a number of events or keys: 3000000, 3_000_000, 3,000,000, 3000k or 3m. */
public final class Count implements ITypeConverter<Integer> {
  private static final Pattern FORM =
      Pattern.compile("([-+]?(?:\\d+|\\d{1,3}(?:[_,]\\d{3})+))([km]?)");

  @Override
  public Integer convert(String text) {
    return read(text, Integer.SIZE, "up to two billion").intValue();
  }

  /** The same for a flag that takes a {@code long}. */
  public static final class OfLong implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return read(text, Long.SIZE, "that fits a long").longValue();
    }
  }

  private static BigInteger read(String text, int bits, String range) {
    Matcher parts = FORM.matcher(text.toLowerCase(Locale.ROOT));
    if (parts.matches()) {
      String zeros =
          switch (parts.group(2)) {
            case "k" -> "000";
            case "m" -> "000000";
            default -> "";
          };
      BigInteger count = new BigInteger(parts.group(1).replaceAll("[_,]", "") + zeros);
      if (count.bitLength() < bits) {
        return count;
      }
    }
    throw new TypeConversionException(
        "write a whole number %s, as 40000, 40k or 3m, not %s".formatted(range, text));
  }
}
