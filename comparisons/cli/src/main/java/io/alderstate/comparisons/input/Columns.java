package io.alderstate.comparisons.input;

import static java.util.stream.Collectors.joining;

import java.text.Normalizer;
import java.util.List;
import java.util.function.Predicate;

/** Finds columns by name, and makes text that looks the same compare equal. */
final class Columns {
  static final int ABSENT = -1;

  private static final int LISTED = 60;

  private Columns() {}

  /** Strips spaces, and composes accents. */
  static String clean(String text) {
    return Normalizer.normalize(text.strip(), Normalizer.Form.NFC);
  }

  /** Returns the index of {@code wanted}: as spelt, or failing that in any letter case. */
  static int find(List<String> names, String wanted) {
    String name = clean(wanted);
    int exact = find(names, wanted, name::equals);
    return exact != ABSENT ? exact : find(names, wanted, name::equalsIgnoreCase);
  }

  private static int find(List<String> names, String wanted, Predicate<String> matches) {
    int found = ABSENT;
    for (int i = 0; i < names.size(); i++) {
      if (matches.test(clean(names.get(i)))) {
        if (found != ABSENT) {
          throw new BadValue("Two columns are named " + BadValue.quote(wanted) + ". Rename one.");
        }
        found = i;
      }
    }
    return found;
  }

  /** Splits {@code date+time} into its names. */
  static List<String> parts(String name) {
    return List.of(name.split("\\+", -1));
  }

  /** Lists names for a message. */
  static String list(List<String> names) {
    return names.stream().limit(LISTED).map(BadValue::quote).collect(joining(", "))
        + (names.size() > LISTED ? " and " + (names.size() - LISTED) + " more" : "");
  }
}
