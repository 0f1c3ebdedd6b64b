package io.alderstate.comparisons.input;

import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.launch.NamedFiles;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say how to read a file. */
public final class InputOptions {
  @Option(
      names = "--input",
      paramLabel = "FILE",
      description = "CSV, TSV or JSON Lines, gzipped or not. Default: generated events.")
  @Nullable Path file;

  @Option(names = "--key", paramLabel = "COLUMN", description = "The column to count by.")
  @Nullable String key;

  @Option(names = "--time", paramLabel = "COLUMN", description = "The column of the event time.")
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
      description = "Default: whichever of comma, tab, semicolon and | the header has.")
  @Nullable Character separator;

  @Option(names = "--no-quotes", description = "Read quotation marks as plain text.")
  boolean noQuotes;

  /** Returns the input among the command's files, so that no output overwrites it. */
  public NamedFiles files() {
    NamedFiles files = new NamedFiles();
    if (file != null) {
      files.input("--input", file);
    }
    return files;
  }

  /** Returns whether a file is named; refuses flags that do not fit together. */
  public boolean hasFile() {
    if (file == null) {
      if (noQuotes
          || Stream.of(key, time, dateOrder, timeFormat, encoding, separator)
              .anyMatch(Objects::nonNull)) {
        throw new ComparisonException(
            "--key, --time and the flags for a file's format need --input FILE.");
      }
      return false;
    }
    if (key == null || time == null) {
      throw new ComparisonException("--input needs --key COLUMN and --time COLUMN.");
    }
    if (separator != null && "\"\r\n".indexOf(separator) >= 0) {
      throw new ComparisonException("--separator cannot be a quotation mark or a line end.");
    }
    return true;
  }
}
