package io.alderstate.comparisons.input;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The rows of a file, reduced to two fields. */
interface Rows {
  /** Either field is empty if the row lacks it. */
  record Row(String key, String time, boolean blank) {
    static final Row BLANK = new Row("", "", true);
    static final Row TOMBSTONE = new Row("", "");

    Row(String key, String time) {
      this(key, time, false);
    }
  }

  /** Returns the next row, or null at the end. */
  @Nullable Row next() throws IOException;

  /** Where the row last asked for begins, as in "line 3". */
  String place();

  /** Says what the rows hold, once none of them has had a key. Empty, or begins with a space. */
  default String fieldsSeen() {
    return "";
  }
}
