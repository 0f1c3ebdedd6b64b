package io.alderstate.comparisons.input;

import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.counting.EventFile;
import io.alderstate.comparisons.launch.ComparisonException;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.zip.ZipException;
import org.apache.commons.io.input.CloseShieldInputStream;
import org.jspecify.annotations.Nullable;

/** Reads a user's file, row by row, into an {@link EventFile}. */
public final class InputFile {
  /** Keeps a key, as UTF-8, well within Kafka's limit on the size of a record. */
  static final int MAX_KEY_CHARS = 1 << 16;

  private static final String STANDARD_INPUT = "standard input";

  private final InputOptions options;
  private final Path file;
  private final String key;

  private final Consumer<String> notices;
  private Supplier<String> place = () -> "";

  private InputFile(InputOptions options, Consumer<String> notices) {
    this.options = options;
    this.file = requireNonNull(options.file);
    this.key = requireNonNull(options.key);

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
    return (options.readsStandardInput()
            ? STANDARD_INPUT
            : String.valueOf(requireNonNull(options.file).getFileName()))
        + ", by "
        + options.key
        + " and "
        + options.time;
  }

  private void copyTo(EventFile.Writer events) {
    if (!options.readsStandardInput() && Files.isDirectory(file)) {
      throw failure("This is a directory. Give --input one file.");
    }
    // Unlike Files.newInputStream, this stream can also read a pipe.
    try (InputStream in =
            options.readsStandardInput()
                ? CloseShieldInputStream.wrap(System.in)
                : new FileInputStream(file.toFile());
        Text text = Text.of(in, options.encoding)) {
      copy(text, events);
      if (options.encoding != null && text.overrules(options.encoding)) {
        notices.accept(
            "--encoding is not used: the file's byte-order mark says " + text.charset() + ".");
      }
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
    Shape shape = new Shape(options, text, notices);
    place = shape::place;
    Rows rows = shape.findRows();
    place = rows::place;
    long copied = 0;
    long keyless = shape.tombstones();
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
    place = () -> "";
    if (copied == 0) {
      throw new BadValue(
          keyless == 0
              ? "There are no rows of data."
              : "No row has a value for "
                  + BadValue.quote(key)
                  + ". Check --key."
                  + rows.fieldsSeen());
    }
    times.finish(notices);
    if (keyless > 0) {
      notices.accept("Skipped " + Counts.of(keyless, "row") + " with no key.");
    }
  }

  private ComparisonException failure(@Nullable IOException cause) {
    if (cause instanceof ZipException || cause instanceof EOFException) {
      return failure("The gzip data is damaged or cut short. Copy or compress the file again.");
    }
    return failure(
        options.readsStandardInput() || Files.exists(file)
            ? String.valueOf(cause)
            : "There is no such file.");
  }

  private ComparisonException failure(String problem) {
    String name = options.readsStandardInput() ? STANDARD_INPUT : file.toString();
    String where = place.get();
    return new ComparisonException(name + (where.isEmpty() ? "" : ", " + where) + ": " + problem);
  }
}
