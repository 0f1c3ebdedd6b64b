package io.alderstate.comparisons.report;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.alderstate.comparisons.launch.ComparisonException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags, common to every comparison, that write its report to files. */
public final class ReportFiles {
  @Option(names = "--json", paramLabel = "FILE", description = "Write every figure as JSON.")
  private @Nullable Path json;

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Write a page with charts, which needs no other file.")
  private @Nullable Path html;

  /** Refuses a file that cannot be written, before any time goes into measuring. */
  public void check() {
    check("--json", json);
    check("--html", html);
  }

  public void write(Report report) throws IOException {
    if (json != null) {
      Files.writeString(
          json,
          new ObjectMapper().writerWithDefaultPrettyPrinter().writeValueAsString(report) + "\n");
    }
    if (html != null) {
      Files.writeString(html, HtmlPage.of(report));
    }
  }

  private static void check(String flag, @Nullable Path file) {
    if (file == null) {
      return;
    }
    Path directory = file.toAbsolutePath().getParent();
    if (directory == null
        || Files.isDirectory(file)
        || !Files.isDirectory(directory)
        || !Files.isWritable(Files.exists(file) ? file : directory)) {
      throw new ComparisonException(
          flag + " cannot write to " + file + ". Name a file in a writable directory that exists.");
    }
  }
}
