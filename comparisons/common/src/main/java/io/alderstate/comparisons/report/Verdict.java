package io.alderstate.comparisons.report;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * What the figures of one host say to someone who has to choose a store.
 *
 * @param lines the reasons for the headline, and the heap to allow
 * @param settings for Alder, and for a store that beat it, the lines of configuration that choose
 *     it
 */
public record Verdict(
    String host,
    Result result,
    String headline,
    List<String> lines,
    Map<String, List<String>> settings) {

  /** How Alder did against the best of the other stores. */
  public enum Result {
    WIN,
    LOSS,
    TIE,
    /** The run was too short or too noisy to tell, or there was nothing to compare. */
    UNDECIDED;

    @JsonValue
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Returns the verdict for a terminal. */
  public String text() {
    StringBuilder text = new StringBuilder(headline).append('\n');
    lines.forEach(line -> text.append("  ").append(line).append('\n'));
    settings.forEach(
        (store, configuration) -> {
          text.append("  To use ").append(store).append(":\n");
          configuration.forEach(line -> text.append("    ").append(line).append('\n'));
        });
    return text.toString();
  }
}
