package io.alderstate.comparisons.input;

import java.util.Locale;

/** Numbers of things, for notices. */
final class Counts {
  private Counts() {}

  /** Returns "1 row" or "2,000 rows". */
  static String of(long count, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
  }
}
