package io.alderstate.comparisons.input;

import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.counting.EventFile;
import io.alderstate.comparisons.launch.ComparisonException;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** Reads a user's file, row by row, into an {@link EventFile}. */
public final class InputFile {
  /** How far down the header may be, below a title and notes. */
  private static final int MAX_HEADER_LINE = 100;

  /** Keeps a key, as UTF-8, well within Kafka's limit on the size of a record. */
  private static final int MAX_KEY_CHARS = 1 << 16;

  private final InputOptions options;
  private final Path file;
  private final String key;
  private final String time;
  private final Consumer<String> notices;
  private LongSupplier line = () -> 0;

  private InputFile(InputOptions options, Consumer<String> notices) {
    this.options = options;
    this.file = requireNonNull(options.file);
    this.key = requireNonNull(options.key);
    this.time = requireNonNull(options.time);
    this.notices = notices;
  }

  /**
   * Writes the events of the file that {@code options} name to {@code target}.
   *
   * @param notices takes what the user should know about a file that was read all the same
   * @throws ComparisonException with the line and the cause, if the file cannot be read
   */
  public static EventFile read(InputOptions options, Path target, Consumer<String> notices)
      throws IOException {
    try (EventFile.Writer events = new EventFile.Writer(target)) {
      new InputFile(options, notices).copyTo(events);
      return events.finish();
    }
  }

  /** The file's name and the columns, for a report. */
  public static String describe(InputOptions options) {
    return requireNonNull(options.file).getFileName()
        + ", by "
        + options.key
        + " and "
        + options.time;
  }

  private void copyTo(EventFile.Writer events) {
    if (Files.isDirectory(file)) {
      throw failure("This is a directory. Give --input one file.");
    }
    // Unlike Files.newInputStream, this stream can also read a pipe.
    try (InputStream in = new FileInputStream(file.toFile());
        Text text = Text.of(in, options.encoding)) {
      copy(text, events);
      if (text.fellBack()) {
        notices.accept(
            "The file is not all UTF-8; the rest was read as Windows-1252. --encoding names another.");
      }
    } catch (BadValue bad) {
      throw failure(String.valueOf(bad.getMessage()));
    } catch (UncheckedIOException cause) {
      throw failure(cause.getCause());
    } catch (IOException cause) {
      throw failure(cause);
    }
  }

  private void copy(Text text, EventFile.Writer events) throws IOException {
    Times times = new Times(options.timeFormat, options.dateOrder);
    Rows rows = findRows(text);
    line = rows::line;
    long copied = 0;
    long keyless = 0;
    for (Rows.Row row; (row = rows.next()) != null; text.rowEnded()) {
      String rowKey = Columns.clean(row.key());
      if (rowKey.length() > MAX_KEY_CHARS) {
        throw new BadValue(
            "The key is longer than "
                + MAX_KEY_CHARS
                + " characters. Check --key, or mend the row.");
      } else if (!rowKey.isEmpty()) {
        events.add(rowKey, times.parse(row.time().strip()));
        copied++;
      } else if (!row.blank()) {
        keyless++;
      }
    }
    line = () -> 0;
    if (copied == 0) {
      throw new BadValue(
          keyless == 0
              ? "There are no rows below the header."
              : "No row has a value for " + BadValue.quote(key) + ". Check --key.");
    }
    if (keyless > 0) {
      notices.accept(
          String.format(
              Locale.ROOT, "Skipped %,d %s with no key.", keyless, keyless == 1 ? "row" : "rows"));
    }
  }

  /** Reads up to the first JSON object, or the first line that names both columns. */
  private Rows findRows(Text text) throws IOException {
    BufferedReader in = new BufferedReader(text);
    List<String> widest = List.of();
    for (long number = 1; number <= MAX_HEADER_LINE; number++) {
      long current = number;
      line = () -> current;
      String content = in.readLine();
      text.rowEnded();
      if (content == null) {
        break;
      }
      if (content.matches("(?s)\\s*\\{\\s*(\".*|}\\s*)")) {
        return new JsonRows(in, content, number, key, time);
      }
      if (widest.isEmpty() && content.matches("(?s)\\s*(\\[\\s*(\\{.*)?|\\{\\s*)")) {
        throw new BadValue(
            "This is JSON, but not JSON Lines. Put one object on each line, as jq -c '.[]' does.");
      }
      for (DelimitedRows.Header header : DelimitedRows.Header.candidates(content, options)) {
        if (header.has(key) && header.has(time)) {
          return new DelimitedRows(in, header, number, key, time);
        }
        widest = header.names().size() > widest.size() ? header.names() : widest;
      }
    }
    line = () -> 0;
    throw new BadValue(widest.isEmpty() ? "The file is empty." : noHeader(widest));
  }

  private String noHeader(List<String> names) {
    String missing = Columns.find(names, key) == Columns.ABSENT ? key : time;
    return "There is no column %s. The header seems to be: %s. Check --key and --time, or else --separator and --encoding."
        .formatted(BadValue.quote(missing), Columns.list(names));
  }

  private ComparisonException failure(@Nullable IOException cause) {
    if (cause instanceof ZipException || cause instanceof EOFException) {
      return failure("The gzip data is damaged or cut short. Copy or compress the file again.");
    }
    return failure(Files.exists(file) ? String.valueOf(cause) : "There is no such file.");
  }

  private ComparisonException failure(String problem) {
    long number = line.getAsLong();
    return new ComparisonException(file + (number > 0 ? ", line " + number : "") + ": " + problem);
  }
}
