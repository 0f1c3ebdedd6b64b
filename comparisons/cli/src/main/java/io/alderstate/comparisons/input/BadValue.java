package io.alderstate.comparisons.input;

import org.jspecify.annotations.Nullable;

/** Says what is wrong with a row. Whoever knows the file and the line adds them. */
final class BadValue extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final int SHOWN_CHARS = 60;

  BadValue(String message) {
    super(message);
  }

  /** Returns text from a file, short and without control characters, for a message. */
  static String quote(String text) {
    String shown = text.length() > SHOWN_CHARS ? text.substring(0, SHOWN_CHARS) + "..." : text;
    return '"' + printable(shown) + '"';
  }

  static String printable(@Nullable String text) {
    return String.valueOf(text).replaceAll("\\p{Cc}", "?");
  }
}
