package io.alderstate.comparisons.cli;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a number of things: 3000000, 3_000_000, 3,000,000, 3000k or 3m. */
final class Count implements ITypeConverter<Integer> {
  private static final Pattern FORM =
      Pattern.compile("([-+]?(?:\\d{1,10}|\\d{1,3}(?:[_,]\\d{3}){1,3}))([km]?)");

  @Override
  public Integer convert(String text) {
    Matcher parts = FORM.matcher(text.toLowerCase(Locale.ROOT));
    if (parts.matches()) {
      long unit =
          switch (parts.group(2)) {
            case "k" -> 1_000;
            case "m" -> 1_000_000;
            default -> 1;
          };
      long count = Long.parseLong(parts.group(1).replaceAll("[_,]", "")) * unit;
      if (count == (int) count) {
        return (int) count;
      }
    }
    throw new TypeConversionException(
        "write a whole number up to two billion, as 40000, 40k or 3m, not " + text);
  }
}
