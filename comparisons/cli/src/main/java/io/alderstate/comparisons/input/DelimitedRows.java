package io.alderstate.comparisons.input;

import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** The rows of CSV and its relatives. */
final class DelimitedRows implements Rows {
  private final CSVParser parser;
  private final Iterator<CSVRecord> records;
  private final long headerLine;
  private final int width;
  private final int leastWidth;
  private final String model;
  private final List<Header.Cell> key;
  private final List<Header.Cell> time;
  private long line;

  /** {@code in} stands at the first row. {@code model} names the line that gave the width. */
  DelimitedRows(Reader in, Header header, long headerLine, String key, String time, String model)
      throws IOException {
    this.headerLine = headerLine;
    parser = CSVParser.parse(in, header.format());
    records = parser.iterator();
    width = header.names().size();
    this.model = model;
    this.key = header.cells(key);
    this.time = header.cells(time);
    leastWidth =
        Stream.concat(this.key.stream(), this.time.stream())
            .mapToInt(cell -> cell.column() + 1)
            .reduce(filledWidth(header.names()), Math::max);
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
    if (filled > width || fields.size() < leastWidth) {
      throw new BadValue(
          "%s has %d fields, but this row has %d, starting with %s. Mend or remove the row."
              .formatted(model, width, fields.size(), BadValue.quote(fields.get(0))));
    }
    return new Row(Header.Cell.read(key, fields), Header.Cell.read(time, fields));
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
  public String place() {
    return "line " + line;
  }
}
