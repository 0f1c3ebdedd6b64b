package io.alderstate.comparisons.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Text in aligned columns: labels to the left, then numbers to the right. */
public final class Table {
  private final int labelColumns;
  private final List<List<String>> rows = new ArrayList<>();

  public Table(int labelColumns, List<String> header) {
    this.labelColumns = labelColumns;
    rows.add(header);
  }

  public void add(List<String> row) {
    rows.add(row);
  }

  /** Formats {@code value} with at least three significant digits. */
  public static String number(double value) {
    double size = Math.abs(value);
    return size >= 100 || size == 0
        ? String.format(Locale.ROOT, "%,.0f", value)
        : String.format(Locale.ROOT, "%.3g", value);
  }

  public static String ratio(@Nullable Double ratio) {
    return ratio == null ? "" : String.format(Locale.ROOT, "%.2fx", ratio);
  }

  @Override
  public String toString() {
    int[] widths = new int[rows.get(0).size()];
    for (List<String> row : rows) {
      Arrays.setAll(widths, column -> Math.max(widths[column], row.get(column).length()));
    }
    StringBuilder text = new StringBuilder();
    for (List<String> row : rows) {
      StringJoiner line = new StringJoiner("  ");
      for (int column = 0; column < widths.length; column++) {
        String cell = row.get(column);
        String padding = " ".repeat(widths[column] - cell.length());
        line.add(column < labelColumns ? cell + padding : padding + cell);
      }
      text.append(line.toString().stripTrailing()).append('\n');
    }
    return text.toString();
  }
}
