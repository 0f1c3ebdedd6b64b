package io.alderstate.comparisons.input;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Takes the key and the time from JSON objects. A dotted name reaches into nested objects, and into
 * strings that hold an object.
 */
final class JsonFields {
  private static final ObjectMapper MAPPER =
      JsonMapper.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .enable(DeserializationFeature.FAIL_ON_READING_DUP_TREE_KEY)
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .build();

  /** Reads one value of several. */
  static final ObjectReader NEXT = MAPPER.reader();

  /** Reads a text that must hold one value and no more. */
  static final ObjectReader WHOLE = NEXT.with(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  static final Pattern OBJECT_START = Pattern.compile("\\s*\\{\\s*[\"}]");

  /** So many rows without a key lend their fields to the error. */
  private static final int SAMPLED_ROWS = 100;

  private final String key;
  private final String time;
  private final Set<String> seen = new LinkedHashSet<>();
  private long keyless;

  JsonFields(String key, String time) {
    this.key = key;
    this.time = time;
  }

  Rows.Row row(JsonNode value) {
    if (value.isNull()) {
      return Rows.Row.TOMBSTONE;
    }
    JsonNode row = unwrap(value);
    if (!row.isObject()) {
      throw new BadValue("The row is not a JSON object. Mend or remove it.");
    }
    String rowKey = text(row, key);
    if (rowKey.isBlank()) {
      if (keyless++ < SAMPLED_ROWS) {
        addNames("", row, seen);
      }
      return Rows.Row.TOMBSTONE;
    }
    return new Rows.Row(
        rowKey, timeParts(row).stream().map(part -> timePart(row, part)).collect(joining(" ")));
  }

  /** Whether {@code object} would make an event. */
  boolean isEvent(JsonNode object) {
    return !field(object, key).isMissingNode()
        && timeParts(object).stream().noneMatch(part -> field(object, part).isMissingNode());
  }

  /** See {@link Rows#fieldsSeen}. */
  String seen() {
    String list =
        keyless == 1 ? " If the rows are a list inside one object, take it out with jq .NAME." : "";
    return seen.isEmpty() ? "" : " The fields are: " + Columns.list(List.copyOf(seen)) + "." + list;
  }

  private List<String> timeParts(JsonNode row) {
    return time.contains("+") && field(row, time).isMissingNode()
        ? Columns.parts(time)
        : List.of(time);
  }

  private static String timePart(JsonNode row, String name) {
    String text = text(row, name);
    if (text.isBlank()) {
      throw new BadValue(
          "The row has a key but no time in %s. Check --time, or mend the row. Its fields are: %s."
              .formatted(BadValue.quote(name), names("", row)));
    }
    return text.strip();
  }

  /** Returns the value of a field, which is empty if there is none. */
  static String text(JsonNode row, String name) {
    JsonNode value = field(row, name);
    if (value.isContainerNode()) {
      throw new BadValue(
          BadValue.quote(name)
              + " holds an object or a list. Name one value"
              + (value.isObject() && !value.isEmpty()
                  ? ": " + names(name + ".", value) + "."
                  : "."));
    }
    // Python writes NaN for a missing value.
    boolean missing = value.isNull() || (value.isDouble() && Double.isNaN(value.doubleValue()));
    return missing ? "" : value.asText();
  }

  private static JsonNode field(JsonNode holder, String name) {
    JsonNode object = unwrap(holder);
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

  /** Returns the object that a string holds, and any other value as it is. */
  private static JsonNode unwrap(JsonNode value) {
    if (!value.isTextual() || !value.textValue().stripLeading().startsWith("{")) {
      return value;
    }
    try {
      return WHOLE.readTree(value.textValue());
    } catch (JsonProcessingException failure) {
      throw broken("The JSON inside " + BadValue.quote(value.textValue()) + " is broken", failure);
    }
  }

  static BadValue broken(String what, JsonProcessingException failure) {
    // The rest of Jackson's message is advice for programmers.
    String why =
        BadValue.printable(failure.getOriginalMessage())
            .replaceFirst(
                "(:? enable `| \\(for | \\(start marker| \\(bound as| found after value| for `).*",
                "");
    return new BadValue(what + " (" + why + "). Mend or remove it.");
  }

  private static String names(String prefix, JsonNode object) {
    Set<String> names = new LinkedHashSet<>();
    addNames(prefix, object, names);
    return Columns.list(List.copyOf(names));
  }

  private static void addNames(String prefix, JsonNode object, Set<String> names) {
    for (var field : object.properties()) {
      JsonNode value;
      try {
        value = unwrap(field.getValue());
      } catch (BadValue onlyText) {
        value = field.getValue();
      }
      if (value.isObject()) {
        addNames(prefix + field.getKey() + ".", value, names);
      } else {
        names.add(prefix + field.getKey());
      }
    }
  }
}
