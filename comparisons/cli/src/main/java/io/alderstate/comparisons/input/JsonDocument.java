package io.alderstate.comparisons.input;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.CharBuffer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The rows of JSON that ignores line ends: an array of objects, or objects that each take several
 * lines. It holds one row at a time.
 */
final class JsonDocument implements Rows {
  private static final Pattern START =
      Pattern.compile("\\s*(\\[\\s*(\\{|]\\s*$|null\\s*,|\"\\{)|\\{\\h*\\R)");
  private static final int PEEKED_CHARS = 1024;

  private final JsonParser parser;
  private final JsonFields fields;
  private final long linesAbove;
  private long line = 1;
  private long row;

  JsonDocument(BufferedReader in, long linesAbove, JsonFields fields) throws IOException {
    this.linesAbove = linesAbove;
    this.parser = JsonFields.NEXT.createParser(in);
    this.fields = fields;
  }

  /**
   * Looks at the start of {@code in}, and leaves it there. An array may have no line end at all.
   */
  static boolean beginsAt(BufferedReader in) throws IOException {
    char[] start = new char[PEEKED_CHARS];
    in.mark(start.length);
    int length = 0;
    int visible = 0;
    // No further than needed, so that a fault in a later line is reported with that line.
    for (int c; length < start.length && visible < "[null,".length() && (c = in.read()) >= 0; ) {
      start[length++] = (char) c;
      visible += Character.isWhitespace(c) ? 0 : 1;
    }
    in.reset();
    return START.matcher(CharBuffer.wrap(start, 0, length)).lookingAt();
  }

  @Override
  public @Nullable Row next() throws IOException {
    row++;
    try {
      JsonToken token = parser.nextToken();
      while (token == JsonToken.END_ARRAY
          || (token == JsonToken.START_ARRAY && parser.getParsingContext().getParent().inRoot())) {
        token = parser.nextToken();
      }
      if (token == null) {
        return null;
      }
      line = parser.currentTokenLocation().getLineNr();
      JsonNode value = JsonFields.NEXT.readTree(parser);
      return fields.row(value);
    } catch (JsonProcessingException failure) {
      line = parser.currentLocation().getLineNr();
      throw JsonFields.broken("The JSON is broken or cut short", failure);
    }
  }

  @Override
  public String place() {
    return "line " + (linesAbove + line) + ", row " + row;
  }

  @Override
  public String fieldsSeen() {
    return fields.seen();
  }
}
