package io.alderstate.comparisons.input;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The rows of a file, reduced to two fields. */
interface Rows {
  /** Either field is empty if the row lacks it. */
  record Row(String key, String time, boolean blank) {
    static final Row BLANK = new Row("", "", true);

    Row(String key, String time) {
      this(key, time, false);
    }
  }

  /** Returns the next row, or null at the end. */
  @Nullable Row next() throws IOException;

  /** The line on which the row last asked for begins. */
  long line();
}
