package io.alderstate.comparisons.input;

import com.fasterxml.jackson.databind.node.TextNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** A line of CSV or one of its relatives, split as column names. */
record Header(CSVFormat format, List<String> names) {
  private static final List<Character> SEPARATORS = List.of(',', '\t', ';', '|');

  /** A column, and the field to take from the JSON in it; the field is empty for the whole cell. */
  record Cell(int column, String field) {
    /** Joins the values with spaces. If one is blank, so is the result. */
    static String read(List<Cell> cells, List<String> row) {
      StringJoiner joined = new StringJoiner(" ");
      for (Cell cell : cells) {
        String value = row.get(cell.column);
        value = cell.field.isEmpty() ? value : JsonFields.text(TextNode.valueOf(value), cell.field);
        if (value.isBlank()) {
          return "";
        }
        joined.add(value.strip());
      }
      return joined.toString();
    }
  }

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
        Iterator<CSVRecord> records = parser.iterator();
        if (records.hasNext()) {
          headers.add(new Header(format, records.next().toList()));
        }
      } catch (UncheckedIOException badQuotes) {
        // Then this is not the separator, or the line is not the header.
      }
    }
    return headers;
  }

  /** Returns a header as wide as this one, whose names are 1, 2, 3 and so on. */
  Header numbered() {
    return new Header(
        format, IntStream.rangeClosed(1, names.size()).mapToObj(Integer::toString).toList());
  }

  boolean has(String name) {
    return !cells(name).isEmpty();
  }

  /** Returns the cells that {@code name} stands for, as in {@code date+time}; none if one lacks. */
  List<Cell> cells(String name) {
    int whole = Columns.find(names, name);
    if (whole != Columns.ABSENT) {
      return List.of(new Cell(whole, ""));
    }
    List<Cell> cells = Columns.parts(name).stream().map(this::cell).toList();
    return cells.stream().anyMatch(cell -> cell.column == Columns.ABSENT) ? List.of() : cells;
  }

  private Cell cell(String name) {
    int column = Columns.find(names, name);
    int dot = name.indexOf('.');
    return column != Columns.ABSENT || dot <= 0
        ? new Cell(column, "")
        : new Cell(Columns.find(names, name.substring(0, dot)), name.substring(dot + 1));
  }
}
