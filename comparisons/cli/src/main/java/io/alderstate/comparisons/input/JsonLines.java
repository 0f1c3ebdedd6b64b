package io.alderstate.comparisons.input;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The rows of JSON Lines, and of a topic's dump. In a dump each object follows a prefix: what kcat
 * or the console consumer prints of the record's time and key.
 */
final class JsonLines implements Rows {
  /** What those two print to standard error, which is often captured too. */
  private static final Pattern STATUS =
      Pattern.compile("\\s*(Processed a total of \\d+ messages|% Reached end of topic .*)?\\s*");

  /** A record without a value ends in null, or in the mark that follows its key. */
  private static final Pattern NO_VALUE = Pattern.compile("(?i)((^|\\W)null|[\\t:,;|=])\\s*$");

  private static final Pattern RECORD_TIME = Pattern.compile("(CreateTime|LogAppendTime):(\\d+)");

  private final BufferedReader in;
  private final JsonFields fields;
  private final boolean prefixed;
  private @Nullable String first;
  private long line;

  /** {@code in} stands just after {@code first}, the first row. */
  JsonLines(BufferedReader in, String first, long firstLine, JsonFields fields) throws IOException {
    this.in = in;
    this.first = first;
    this.line = firstLine - 1;
    this.fields = fields;
    prefixed = hasPrefix(first, fields);
  }

  /** Whether a line begins as an object does, or as a string that holds one. */
  static boolean isPlain(String line) {
    return JsonFields.OBJECT_START.matcher(line).lookingAt()
        || line.stripLeading().startsWith("\"{\\\"");
  }

  /** Whether a line ends in a whole object that something else precedes. */
  static boolean hasPrefix(String line, JsonFields fields) throws IOException {
    try {
      Value value = lastObject(line, fields);
      return value != null && value.start() > 0;
    } catch (JsonProcessingException | BadValue notADump) {
      return false;
    }
  }

  /** Whether a line stands for a record without a value. */
  static boolean isTombstone(String line) {
    return NO_VALUE.matcher(line).find();
  }

  @Override
  public @Nullable Row next() throws IOException {
    line++;
    String text = first != null ? first : in.readLine();
    first = null;
    if (text == null) {
      return null;
    }
    if (STATUS.matcher(text).matches()) {
      return Row.BLANK;
    }
    try {
      return prefixed ? afterPrefix(text) : fields.row(JsonFields.WHOLE.readTree(text));
    } catch (JsonProcessingException failure) {
      throw JsonFields.broken("The line is not one whole JSON object", failure);
    }
  }

  private Row afterPrefix(String text) throws IOException {
    Value value = lastObject(text, fields);
    if (value == null) {
      if (isTombstone(text)) {
        return Row.TOMBSTONE;
      }
      throw new BadValue(
          "The line does not end in a JSON object, as the first does. Mend or remove it.");
    }
    Matcher time = RECORD_TIME.matcher(text.stripLeading());
    if (time.lookingAt()
        && value.object() instanceof ObjectNode object
        && !object.has(time.group(1))) {
      object.put(time.group(1), time.group(2));
    }
    return fields.row(value.object());
  }

  /** An object, with the spaces before it. */
  private record Value(int start, JsonNode object) {}

  /**
   * Returns the object that ends a line, if one does. An earlier one is the record's key. The
   * search never enters an object, or a row that is cut short could pass for the last object inside
   * it.
   */
  private static @Nullable Value lastObject(String line, JsonFields fields) throws IOException {
    Matcher start = JsonFields.OBJECT_START.matcher(line);
    for (int brace = line.indexOf('{'), from; brace >= 0; brace = line.indexOf('{', from)) {
      from = brace + 1;
      if (start.region(brace, line.length()).lookingAt()) {
        try (JsonParser parser = JsonFields.NEXT.createParser(line.substring(brace))) {
          JsonNode object = JsonFields.NEXT.readTree(parser);
          from = brace + (int) parser.currentTokenLocation().getCharOffset() + 1;
          if (line.substring(from).isBlank()) {
            return new Value(line.substring(0, brace).isBlank() ? 0 : brace, object);
          }
          if (fields.isEvent(object)) {
            throw new BadValue(
                "The line goes on after its JSON object. Put each object on a line of its own.");
          }
        }
      }
    }
    return null;
  }

  @Override
  public String place() {
    return "line " + line;
  }

  @Override
  public String fieldsSeen() {
    return fields.seen();
  }
}
