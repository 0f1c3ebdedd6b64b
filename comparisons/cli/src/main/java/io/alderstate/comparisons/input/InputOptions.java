package io.alderstate.comparisons.input;

import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.launch.NamedFiles;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags that say how to read a file. */
public final class InputOptions {
  @Option(
      names = "--input",
      paramLabel = "FILE",
      description =
          "CSV, TSV, JSON or a topic's dump, gzipped or not; - is standard input. Default: generated events.")
  @Nullable Path file;

  @Option(
      names = "--key",
      paramLabel = "COLUMN",
      description = "The column to count by; a.b for a field inside JSON.")
  @Nullable String key;

  @Option(
      names = "--time",
      paramLabel = "COLUMN",
      description = "The column of the event time; date+time joins two.")
  @Nullable String time;

  @Option(
      names = "--date-order",
      paramLabel = "ORDER",
      description = "dmy, mdy or ymd: settles a date such as 01/02/2024.")
  @Nullable DateOrder dateOrder;

  @Option(
      names = "--time-format",
      paramLabel = "FORMAT",
      description = "seconds, millis, micros, nanos, or a pattern such as yyyyMMddHHmm.")
  @Nullable String timeFormat;

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "Of a file without a byte-order mark. Default: UTF-8.")
  @Nullable Charset encoding;

  @Option(
      names = "--separator",
      paramLabel = "CHAR",
      converter = Separator.class,
      description = "A character, or \\t. Default: comma, tab, semicolon or |, as the file has.")
  @Nullable Character separator;

  @Option(names = "--no-quotes", description = "Read quotation marks as plain text.")
  boolean noQuotes;

  @Option(
      names = "--no-header",
      description = "The first line is a row. Columns are numbered from 1.")
  boolean noHeader;

  /** A shell passes {@code '\t'} on as two characters. */
  static final class Separator implements ITypeConverter<Character> {
    @Override
    public Character convert(String text) {
      if (text.equals("\\t") || text.equalsIgnoreCase("tab")) {
        return '\t';
      }
      if (text.length() != 1) {
        throw new TypeConversionException("give one character, or \\t for a tab");
      }
      return text.charAt(0);
    }
  }

  public boolean namesFile() {
    return file != null;
  }

  boolean readsStandardInput() {
    return file != null && file.toString().equals("-");
  }

  /** Returns the input among the command's files, so that no output overwrites it. */
  public NamedFiles files() {
    NamedFiles files = new NamedFiles();
    if (file != null) {
      files.input("--input", readsStandardInput() ? Path.of("/dev/stdin") : file);
    }
    return files;
  }

  /** Returns whether a file is named; refuses flags that do not fit together. */
  public boolean hasFile() {
    if (file == null) {
      Map<String, Boolean> given = new LinkedHashMap<>();
      given.put("--key", key != null);
      given.put("--time", time != null);
      given.put("--date-order", dateOrder != null);
      given.put("--time-format", timeFormat != null);
      given.put("--encoding", encoding != null);
      given.put("--separator", separator != null);
      given.put("--no-quotes", noQuotes);
      given.put("--no-header", noHeader);
      if (given.containsValue(true)) {
        given.values().removeIf(isGiven -> !isGiven);
        throw new ComparisonException(
            String.join(" and ", given.keySet())
                + " would need --input FILE: only a file has columns and a format.");
      }
      return false;
    }
    if (key == null || time == null) {
      throw new ComparisonException("--input needs --key COLUMN and --time COLUMN.");
    }
    if (noHeader
        && !(Character.isDigit((key + " ").charAt(0))
            && Character.isDigit((time + " ").charAt(0)))) {
      throw new ComparisonException(
          "With --no-header, --key and --time take the numbers of columns, from 1.");
    }
    if (separator != null && "\"\r\n".indexOf(separator) >= 0) {
      throw new ComparisonException("--separator cannot be a quotation mark or a line end.");
    }
    return true;
  }
}
