package io.alderstate.comparisons.input;

import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** The rows of CSV and its relatives. */
final class DelimitedRows implements Rows {
  private static final List<Character> SEPARATORS = List.of(',', '\t', ';', '|');

  /** A line, split as column names. */
  record Header(CSVFormat format, List<String> names) {
    /** Returns the ways to split {@code line}, one for each separator that it may have. */
    static List<Header> candidates(String line, InputOptions options) throws IOException {
      List<Header> headers = new ArrayList<>();
      for (char separator : options.separator == null ? SEPARATORS : List.of(options.separator)) {
        CSVFormat format =
            CSVFormat.RFC4180
                .builder()
                .setDelimiter(separator)
                .setQuote(options.noQuotes ? null : Character.valueOf('"'))
                .setIgnoreSurroundingSpaces(true)
                .get();
        try (CSVParser parser = CSVParser.parse(line, format)) {
          parser.forEach(names -> headers.add(new Header(format, names.toList())));
        } catch (UncheckedIOException badQuotes) {
          // Then this is not the separator, or the line is not the header.
        }
      }
      return headers;
    }

    boolean has(String column) {
      return Columns.find(names, column) != Columns.ABSENT;
    }
  }

  private final CSVParser parser;
  private final Iterator<CSVRecord> records;
  private final long headerLine;
  private final int width;
  private final int namedWidth;
  private final int keyColumn;
  private final int timeColumn;
  private long line;

  /** {@code in} stands just after the header. */
  DelimitedRows(Reader in, Header header, long headerLine, String key, String time)
      throws IOException {
    this.headerLine = headerLine;
    parser = CSVParser.parse(in, header.format());
    records = parser.iterator();
    width = header.names().size();
    namedWidth = filledWidth(header.names());
    keyColumn = Columns.find(header.names(), key);
    timeColumn = Columns.find(header.names(), time);
  }

  @Override
  public @Nullable Row next() throws IOException {
    line = headerLine + parser.getCurrentLineNumber() + 1;
    List<String> fields = nextRecord();
    if (fields == null) {
      return null;
    }
    int filled = filledWidth(fields);
    if (filled == 0) {
      return Row.BLANK;
    }
    if (filled > width
        || fields.size() < Math.max(namedWidth, Math.max(keyColumn, timeColumn) + 1)) {
      throw new BadValue(
          "The header has %d fields, but this row has %d, starting with %s. Mend or remove the row."
              .formatted(width, fields.size(), BadValue.quote(fields.get(0))));
    }
    return new Row(fields.get(keyColumn), fields.get(timeColumn));
  }

  private @Nullable List<String> nextRecord() throws IOException {
    try {
      return records.hasNext() ? Arrays.asList(records.next().values()) : null;
    } catch (UncheckedIOException failure) {
      if (failure.getCause() instanceof CSVException) {
        throw new BadValue(
            "A quoted field is never closed, or has text after its end. If quotation marks are plain text in this file, add --no-quotes.");
      }
      throw failure;
    }
  }

  /** The number of fields up to the last that is not blank. */
  private static int filledWidth(List<String> fields) {
    int width = fields.size();
    while (width > 0 && fields.get(width - 1).isBlank()) {
      width--;
    }
    return width;
  }

  @Override
  public long line() {
    return line;
  }
}
