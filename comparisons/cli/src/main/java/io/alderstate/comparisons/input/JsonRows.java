package io.alderstate.comparisons.input;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows of JSON Lines. A dotted column name reaches into nested objects. */
final class JsonRows implements Rows {
  private static final ObjectReader JSON =
      new ObjectMapper()
          .reader()
          .with(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .with(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .with(DeserializationFeature.FAIL_ON_READING_DUP_TREE_KEY)
          .with(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);

  private final BufferedReader in;
  private final String key;
  private final String time;
  private @Nullable String first;
  private long line;

  /** {@code in} stands just after {@code first}, the first row. */
  JsonRows(BufferedReader in, String first, long firstLine, String key, String time) {
    this.in = in;
    this.first = first;
    this.line = firstLine - 1;
    this.key = key;
    this.time = time;
  }

  @Override
  public @Nullable Row next() throws IOException {
    line++;
    String text = first != null ? first : in.readLine();
    first = null;
    if (text == null) {
      return null;
    }
    if (text.isBlank()) {
      return Row.BLANK;
    }
    try {
      JsonNode row = JSON.readTree(text);
      if (!row.isObject()) {
        throw new BadValue("The line is not a JSON object. JSON Lines has one on each line.");
      }
      return new Row(value(row, key), value(row, time));
    } catch (JsonProcessingException failure) {
      throw new BadValue(
          "The line is not one whole JSON object ("
              + BadValue.printable(failure.getOriginalMessage())
              + "). Mend or remove it.");
    }
  }

  private static String value(JsonNode row, String column) {
    JsonNode value = field(row, column);
    if (value.isContainerNode()) {
      throw new BadValue(
          BadValue.quote(column)
              + " holds an object or a list. Name a field inside an object as outer.inner.");
    }
    // Python writes NaN for a missing value.
    boolean missing = value.isNull() || (value.isDouble() && Double.isNaN(value.doubleValue()));
    return missing ? "" : value.asText();
  }

  private static JsonNode field(JsonNode object, String name) {
    if (object.has(name)) {
      return object.get(name);
    }
    List<String> names = new ArrayList<>();
    object.fieldNames().forEachRemaining(names::add);
    int index = Columns.find(names, name);
    if (index != Columns.ABSENT) {
      return object.get(names.get(index));
    }
    int dot = name.indexOf('.');
    return dot < 0
        ? MissingNode.getInstance()
        : field(field(object, name.substring(0, dot)), name.substring(dot + 1));
  }

  @Override
  public long line() {
    return line;
  }
}
