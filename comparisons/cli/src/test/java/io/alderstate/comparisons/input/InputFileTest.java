package io.alderstate.comparisons.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import io.alderstate.comparisons.counting.EventFile;
import io.alderstate.comparisons.launch.Commands;
import io.alderstate.comparisons.launch.ComparisonException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class InputFileTest {
  private static final String CLEAN = "time,user,n\n1,Zoë,x\n3,\"b, c\",x\n2,Zoë,x\n";
  private static final List<EventFile.Event> EVENTS =
      List.of(
          new EventFile.Event("Zoë", 1000),
          new EventFile.Event("b, c", 3000),
          new EventFile.Event("Zoë", 2000));

  private final List<String> notices = new ArrayList<>();
  @TempDir Path directory;

  static Stream<Named<byte[]>> sameEvents() throws IOException {
    return Stream.of(
        text("clean", CLEAN),
        text("byte-order mark", "\uFEFF" + CLEAN),
        named("UTF-16", CLEAN.getBytes(StandardCharsets.UTF_16)),
        named("UTF-16 without a mark", CLEAN.getBytes(StandardCharsets.UTF_16LE)),
        named("UTF-32", ("\uFEFF" + CLEAN).getBytes(Charset.forName("UTF-32LE"))),
        named("Windows-1252", CLEAN.getBytes(Charset.forName("windows-1252"))),
        named(
            "one stray byte", CLEAN.replaceFirst("ë", "Ã«").getBytes(StandardCharsets.ISO_8859_1)),
        named("gzip", gzip(CLEAN)),
        text("separate accent", CLEAN.replaceFirst("ë", "e\u0308")),
        text("Windows line ends", CLEAN.replace("\n", "\r\n")),
        text("Mac line ends", CLEAN.replace("\n", "\r").strip()),
        text("empty rows", CLEAN.replace("\n", "\n\n  \n,,\n")),
        text("title", "Edits, by \"user\" and time\n\n" + CLEAN),
        text("names in capitals", CLEAN.replace("time,user", " TIME , User")),
        text("semicolons", "sep=;\nuser;time\nZoë;1\nb, c;3\nZoë;2"),
        text("tabs", "n\tuser\ttime\t\n\tZoë\t1\t\n\tb, c\t3\n\tZoë\t2\t\n"),
        text(
            "JSON Lines",
            """
            {"time": 1, "user": "Zo\\u00eb", "n": [1, NaN, Infinity]}

            {"User": "b, c", "Time": "1970-01-01 00:00:03"}
            {"time": 2.0, "user": "Zoë"}
            """));
  }

  @ParameterizedTest
  @MethodSource("sameEvents")
  void formOfTheFileDoesNotMatter(byte[] content) throws IOException {
    assertThat(read(content)).isEqualTo(EVENTS);
    assertThat(notices).noneMatch(notice -> notice.contains("Skipped"));
  }

  @Test
  void charactersSurviveTheEndsOfBuffers() throws IOException {
    String rows = "1,é辞👩\n".repeat(200_000);
    assertThat(read(("time,user\n" + rows).getBytes(UTF_8)))
        .hasSize(200_000)
        .containsOnly(new EventFile.Event("é辞👩", 1000));
    assertThat(notices).noneMatch(notice -> notice.contains("UTF-8"));
  }

  @Test
  void rowsWithNoKeyAreSkippedAndCounted() throws IOException {
    assertThat(read((CLEAN + "4,,x\nTotal, ,9\n").getBytes(UTF_8))).isEqualTo(EVENTS);
    assertThat(notices).containsOnlyOnce("Skipped 2 rows with no key.");
  }

  @Test
  void flagsSettleWhatTheFileDoesNotSay() throws IOException {
    byte[] content = "time~user\n1~\"Мери\" В\n".getBytes(Charset.forName("windows-1251"));
    assertThat(read(content, "--encoding=windows-1251", "--separator=~", "--no-quotes"))
        .containsExactly(new EventFile.Event("\"Мери\" В", 1000));
  }

  @Test
  void notANumberInJsonIsNoKey() throws IOException {
    assertThat(read("{\"time\":1,\"user\":NaN}\n{\"time\":2,\"user\":\"a\"}".getBytes(UTF_8)))
        .containsExactly(new EventFile.Event("a", 2000));
  }

  @Test
  void dottedNameReachesIntoJson() throws IOException {
    byte[] content = "{\"time\":1,\"by\":{\"id\":7}}\n{\"time\":2,\"by\":null}".getBytes(UTF_8);
    assertThat(read(content, "--key=by.id")).containsExactly(new EventFile.Event("7", 1000));
    assertThat(notices).containsOnlyOnce("Skipped 1 row with no key.");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      title/time,user/1,"a/b"//2,c,d    | line 6: The header has 2 fields, but this row has 3
      time,user,n/1,a                   | line 2: The header has 3 fields, but this row has 2
      time,user/1,a/2,"b/3,c            | line 3: A quoted field is never closed
      time,user/1,a/soon,b              | line 3: Cannot read the time "soon"
      {"time":1,"user":"a"}//{"time":2  | line 3: The line is not one whole JSON object
      {"time":1,"user":["a"]}           | line 1: "user" holds an object or a list
      {"time":1,"name":"a"}             | No row has a value for "user"
      time,name/1,a                     | no column "user". The header seems to be: "time", "name"
      time,user,user/1,a,b              | Two columns are named "user"
      time,user/                        | no rows
      ``                                | empty
      """)
  void faultIsReportedWithItsLine(String lines, String message) {
    assertThatThrownBy(() -> read(lines.replace('/', '\n').getBytes(UTF_8)))
        .isInstanceOf(ComparisonException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"title\n", "time,user\n1,", "time,user\n1,\"", "{\"time\":1,\"user\":1}\n{"})
  void oversizedRowIsRefusedBeforeItsEnd(String start) throws IOException {
    byte[] whole = gzip(start + "x".repeat(8 * Text.MAX_ROW_CHARS));
    // Reading on would meet the damage at the end instead.
    assertThatThrownBy(() -> read(Arrays.copyOf(whole, whole.length / 2)))
        .hasMessageContaining("line 2: The row is longer");
  }

  @Test
  void truncatedGzipIsNotTakenForAShortFile() throws IOException {
    byte[] whole = gzip(CLEAN);
    assertThatThrownBy(() -> read(Arrays.copyOf(whole, whole.length - 6)))
        .hasMessageContaining("cut short");
  }

  private List<EventFile.Event> read(byte[] content, String... flags) throws IOException {
    InputOptions options = new InputOptions();
    options.file = Files.write(directory.resolve("input"), content);
    options.key = "user";
    options.time = "time";
    Commands.of(options).parseArgs(flags);
    EventFile file = InputFile.read(options, directory.resolve("events"), notices::add);
    List<EventFile.Event> events = new ArrayList<>();
    try (EventFile.Reader reader = file.open()) {
      while (events.size() < file.events()) {
        events.add(reader.next());
      }
    }
    return events;
  }

  private static Named<byte[]> text(String name, String content) {
    return named(name, content.getBytes(UTF_8));
  }

  private static byte[] gzip(String content) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(content.getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }
}
