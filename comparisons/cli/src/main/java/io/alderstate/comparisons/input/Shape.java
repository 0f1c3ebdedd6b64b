package io.alderstate.comparisons.input;

import static java.util.Comparator.comparingInt;
import static java.util.Objects.requireNonNull;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PushbackReader;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Tells from the first lines of a file how its rows are written. */
final class Shape {
  /** How far down the header may be, below a title and notes. */
  private static final int MAX_HEADER_LINE = 100;

  private static final Pattern COLUMN_NUMBERS = Pattern.compile("[1-9]\\d*(\\+[1-9]\\d*)*");
  private static final Pattern EXCEL_HINT = Pattern.compile("(?i)sep=.");

  private final InputOptions options;
  private final Text text;
  private final BufferedReader in;
  private final Consumer<String> notices;
  private final String key;
  private final String time;
  private final JsonFields fields;
  private long line;
  private long tombstones;

  Shape(InputOptions options, Text text, Consumer<String> notices) {
    this.options = options;
    this.text = text;
    this.in = new BufferedReader(text);
    this.notices = notices;
    this.key = requireNonNull(options.key);
    this.time = requireNonNull(options.time);
    this.fields = new JsonFields(key, time);
  }

  /** The line that is being looked at, as in "line 3"; empty if the fault is in none. */
  String place() {
    return line == 0 ? "" : "line " + line;
  }

  /** The records without a value that came before the first row. */
  long tombstones() {
    return tombstones;
  }

  /** Reads up to the first row. */
  Rows findRows() throws IOException {
    if (JsonDocument.beginsAt(in)) {
      noteFlagsForCsv();
      return new JsonDocument(in, 0, fields);
    }
    return options.noHeader ? numberedColumns() : namedColumns();
  }

  /** Looks for a JSON object, or a line that names both columns. */
  private Rows namedColumns() throws IOException {
    Header likeliest = null;
    long passed = 0;
    long valueless = 0;
    for (String content; (content = nextLine()) != null; passed++) {
      boolean json = JsonLines.isPlain(content);
      List<Header> headers = json ? List.of() : Header.candidates(content, options);
      for (Header header : headers) {
        // Further down, two numbers are far more likely values than names.
        if (header.has(key) && header.has(time) && (passed == 0 || !namesAreNumbers())) {
          return new DelimitedRows(in, header, line, key, time, "The header");
        }
      }
      boolean belowHeader = likeliest != null && namesFound(likeliest) > 0;
      if (json || (!belowHeader && !namesAreNumbers() && JsonLines.hasPrefix(content, fields))) {
        beginJson(passed, valueless);
        return new JsonLines(in, content, line, fields);
      }
      valueless += JsonLines.isTombstone(content) ? 1 : 0;
      for (Header header : headers) {
        likeliest = likeliest == null || isLikelier(header, likeliest) ? header : likeliest;
      }
      if ((likeliest == null || namesFound(likeliest) == 0) && JsonDocument.beginsAt(in)) {
        beginJson(passed + 1, valueless);
        return new JsonDocument(in, line, fields);
      }
    }
    line = 0;
    throw new BadValue(likeliest == null ? "The file is empty." : noSuchColumn(likeliest));
  }

  /** Of the lines {@code passed} on the way here, some were records without a value. */
  private void beginJson(long passed, long valueless) {
    noteFlagsForCsv();
    tombstones = valueless;
    if (passed > valueless) {
      notices.accept(
          "Skipped " + Counts.of(passed - valueless, "line") + " above the first JSON object.");
    }
  }

  private Rows numberedColumns() throws IOException {
    String content = nextLine();
    content = content != null && EXCEL_HINT.matcher(content).matches() ? nextLine() : content;
    if (content == null) {
      line = 0;
      throw new BadValue("The file is empty.");
    }
    if (JsonLines.isPlain(content) && !JsonLines.hasPrefix(content, fields)) {
      noteFlagsForCsv();
    }
    content = withClosingQuote(content);
    Header first = split(content);
    PushbackReader whole = new PushbackReader(in, content.length() + 1);
    whole.unread((content + "\n").toCharArray());
    return new DelimitedRows(whole, first.numbered(), line - 1, key, time, "The first row");
  }

  /** Adds the next lines while a quoted field may still be open. */
  private String withClosingQuote(String first) throws IOException {
    StringBuilder row = new StringBuilder(first);
    boolean open = !options.noQuotes && hasOddQuotes(first);
    String next;
    for (int added = 0;
        open && added < MAX_HEADER_LINE && (next = in.readLine()) != null;
        added++) {
      row.append('\n').append(next);
      open = !hasOddQuotes(next);
    }
    return row.toString();
  }

  private static boolean hasOddQuotes(String line) {
    return line.chars().filter(c -> c == '"').count() % 2 == 1;
  }

  /** Without names to find, the separator is the one that puts a time in the time's column. */
  private Header split(String content) throws IOException {
    List<Header> all = Header.candidates(content, options);
    List<Header> wide =
        all.stream().filter(row -> row.numbered().has(key) && row.numbered().has(time)).toList();
    if (wide.isEmpty()) {
      int width = all.stream().mapToInt(row -> row.names().size()).max().orElse(1);
      throw new BadValue(
          width == 1
              ? "The first row has one column. Remove it if it is a title, or else add --separator."
              : "The first row has only %d columns. With --no-header, %s takes a number from 1 to %d."
                  .formatted(
                      width,
                      all.stream().anyMatch(row -> row.numbered().has(key)) ? "--time" : "--key",
                      width));
    }
    List<Header> timed = wide.stream().filter(this::hasTime).toList();
    if (timed.size() > 1 && timed.stream().map(Header::names).distinct().count() > 1) {
      throw new BadValue("The first row can be split in several ways. Add --separator.");
    }
    Header row =
        timed.isEmpty()
            ? wide.stream().max(comparingInt(any -> any.names().size())).orElseThrow()
            : timed.get(0);
    String value = timeIn(row);
    if (timed.isEmpty() && !value.isEmpty() && value.chars().noneMatch(Character::isDigit)) {
      throw new BadValue(
          BadValue.quote(value)
              + " is no time. Check --time; if this line is a header, leave out --no-header and name the columns.");
    }
    return row;
  }

  private String timeIn(Header row) {
    return Header.Cell.read(row.numbered().cells(time), row.names());
  }

  private boolean hasTime(Header row) {
    try {
      new Times(options.timeFormat, options.dateOrder).parse(timeIn(row));
      return true;
    } catch (BadValue no) {
      return false;
    }
  }

  /** Returns the next line that holds more than spaces and separators. */
  private @Nullable String nextLine() throws IOException {
    while (line++ < MAX_HEADER_LINE) {
      String content = in.readLine();
      text.rowEnded();
      if (content == null || !content.matches("[\\s,;|]*+")) {
        return content;
      }
    }
    return null;
  }

  private void noteFlagsForCsv() {
    if (options.noHeader) {
      throw new BadValue("This is JSON, whose fields have names. Leave out --no-header.");
    }
    if (options.separator != null) {
      notices.accept("--separator is not used: the file is JSON.");
    }
    if (options.noQuotes) {
      notices.accept("--no-quotes is not used: the file is JSON.");
    }
  }

  private boolean namesAreNumbers() {
    return COLUMN_NUMBERS.matcher(key).matches() && COLUMN_NUMBERS.matcher(time).matches();
  }

  private int namesFound(Header header) {
    return namesAreNumbers() ? 0 : (header.has(key) ? 1 : 0) + (header.has(time) ? 1 : 0);
  }

  private boolean isLikelier(Header one, Header other) {
    return comparingInt(this::namesFound)
            .thenComparingInt(header -> header.names().size())
            .compare(one, other)
        > 0;
  }

  private String noSuchColumn(Header header) {
    boolean hasKey = header.has(key) && !namesAreNumbers();
    String advice = "Check " + (hasKey ? "--time." : "--key.");
    if (String.join("", header.names()).indexOf('\0') >= 0) {
      advice = "If this is text, name its encoding with --encoding.";
    } else if (header.names().size() == 1) {
      advice = "If that is several columns, name what parts them with --separator.";
    } else if (namesAreNumbers()) {
      advice = "To choose columns by number in a file without a header, add --no-header.";
    } else if (namesFound(header) == 0
        && header.names().stream().anyMatch(name -> name.matches("\\d.*"))) {
      advice = "If the file has no header, add --no-header and number the columns from 1.";
    }
    return "There is no column %s. The header seems to be: %s. %s"
        .formatted(BadValue.quote(hasKey ? time : key), Columns.list(header.names()), advice);
  }
}
