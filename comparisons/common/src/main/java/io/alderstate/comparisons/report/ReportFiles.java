package io.alderstate.comparisons.report;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.alderstate.comparisons.launch.NamedFiles;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.Charset;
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

  private NamedFiles named = new NamedFiles();

  /**
   * Refuses a file that cannot be written or would overwrite another, before any time goes into
   * measuring.
   *
   * @param others the command's other files, to which these are added
   */
  public void check(NamedFiles others) throws IOException {
    named = others;
    if (json != null) {
      named.output("--json", json);
    }
    if (html != null) {
      named.output("--html", html);
    }
    named.check();
  }

  /** Says so if a report was asked for, although {@code flag} keeps the command from measuring. */
  public void noteUnwritten(String flag, PrintWriter notices) {
    if (json != null || html != null) {
      notices.println(flag + " measures nothing, so no report is written.");
    }
  }

  /** Writes the files, and says where on standard output. */
  public void write(Report report) throws IOException {
    write(report, new PrintWriter(System.out, true, Charset.defaultCharset()));
  }

  /**
   * Checks again before each file. Where letter case does not count, two names turn out to be one
   * file only once it exists.
   */
  public void write(Report report, PrintWriter out) throws IOException {
    if (json != null) {
      named.check();
      Files.writeString(
          json,
          new ObjectMapper().writerWithDefaultPrettyPrinter().writeValueAsString(report) + "\n");
      out.println("Wrote the figures to " + json.toAbsolutePath());
    }
    if (html != null) {
      named.check();
      Files.writeString(html, HtmlPage.of(report));
      out.println("Wrote the page to " + html.toAbsolutePath());
    }
    out.flush();
  }
}
