package io.alderstate.comparisons.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.alderstate.comparisons.counting.MadeUpRuns;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.Element;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HtmlPageTest {
  private static final String MARKUP = "</script><b id=injected>$1 {{script}}</b><!--";

  @TempDir Path directory;

  @Test
  void browserDrawsChartsAndShowsUsersTextAsText() throws Exception {
    Samples samples = new Samples();
    for (double round : new double[] {0.9, 1, 1.2}) {
      samples.add(
          "flink", "alder", new Reading("throughput", 30_000 * round, "events/s", Kind.RATE));
      samples.add(
          "flink", "rocksdb", new Reading("throughput", 10_000 * round, "events/s", Kind.RATE));
      samples.add("flink", MARKUP, Reading.ofBytes("state memory", 1 << 20));
    }
    List<?> runs = List.of(Map.of("store", "alder", "result", "WRONG"));
    Document page =
        render(Report.of(MARKUP, Map.of("input", MARKUP), List.of("rocksdb"), samples, runs));

    assertThat(page.select(".chart svg")).hasSize(2);
    assertThat(page.select(".chart svg text").eachText())
        .contains("alder", "rocksdb", "30,000", MARKUP);
    assertThat(page.select("td").eachText()).contains("3.00×", "27,000", "36,000", MARKUP);
    assertThat(page.select("th").eachText()).contains("processor", "java", "input");
    assertThat(page.select("p.alert").text()).contains("wrong result");
    assertThat(page.select("h1").text()).isEqualTo(MARKUP);
    assertThat(page.select("#injected, [src], [href]")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "198 202, win, Alder wins. alder was 1.50 times as fast as heap",
    "594 606, loss, Alder loses. heap was 2.00 times as fast as alder",
    "299 305, tie, a tie between Alder and heap"
  })
  void browserShowsTheVerdictFirst(String heap, String result, String headline) throws Exception {
    String rounds = "alder 297 303; rocksdb 99 101; heap " + heap;
    Map<String, String> settings = Map.of("state.backend.alder.local-dirs", MARKUP);
    Document page = render(MadeUpRuns.judged("flink", rounds, 10_000_000, 4096, settings));

    Element verdict = page.expectFirst("main > h1:first-of-type + .verdicts > .verdict." + result);
    assertThat(verdict.select("h2").text()).isEqualTo("Flink: " + headline + ".");
    assertThat(verdict.text())
        .contains("3.00 times as fast as rocksdb, which is outside the noise", "384 MiB of heap");
    assertThat(verdict.select("pre").text())
        .contains("state.backend.type: io.alderstate.flink.AlderStateBackendFactory", MARKUP);
    assertThat(verdict.text().contains("state.backend.type: hashmap"))
        .isEqualTo(result.equals("loss"));
    assertThat(page.select("#injected")).isEmpty();
  }

  private Document render(Report report) throws Exception {
    Optional<Path> browser = findBrowser();
    assumeTrue(browser.isPresent(), "There is no chromium or google-chrome on the PATH");
    Path page = Files.writeString(directory.resolve("report.html"), HtmlPage.of(report));
    Path dom = directory.resolve("dom.html");
    List<String> command =
        new ArrayList<>(
            List.of(
                browser.get().toString(),
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND",
                "--user-data-dir=" + directory.resolve("profile")));
    if (System.getProperty("user.name").equals("root")) {
      command.add("--no-sandbox");
    }
    command.addAll(List.of("--dump-dom", page.toUri().toString()));
    Process process =
        new ProcessBuilder(command)
            .redirectOutput(dom.toFile())
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    try {
      assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
    } finally {
      process.destroyForcibly();
    }
    return Jsoup.parse(dom);
  }

  private static Optional<Path> findBrowser() {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
        .flatMap(
            folder -> Stream.of("chromium", "google-chrome").map(name -> Path.of(folder, name)))
        .filter(Files::isExecutable)
        .findFirst();
  }
}
