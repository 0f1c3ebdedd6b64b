package io.alderstate.comparisons.input;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.comparisons.counting.EventFile;
import io.alderstate.comparisons.counting.EventFile.Event;
import io.alderstate.comparisons.launch.Commands;
import io.alderstate.comparisons.launch.ComparisonException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** In the files below, ~ is a line end, ^ a tab, and T1 and T2 the two times in seconds. */
class ShapesTest {
  private static final List<Event> EVENTS =
      List.of(new Event("a", 1_710_410_400_000L), new Event("b", 1_710_413_100_000L));

  private final List<String> notices = new ArrayList<>();
  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
      a,7,T1~b,8,T2                                         # --no-header --key=1 --time=3
      ~sep=;~a;1,5;T1~~b;2,5;T2                             # --no-header --key=1 --time=3
      a;T1;x,y,z,w~b;T2;x                                   # --no-header --key=1 --time=2
      a,"two~lines",T1~b,x,T2                               # --no-header --key=1 --time=3
      a,5" nail,T1~b,x,T2                                   # --no-header --key=1 --time=3
      a^T1~b^T2                                             # --no-header --key=1 --time=2 --separator=\\t
      a,2024-03-14,10:00~b,2024-03-14,10:45                 # --no-header --key=1 --time=2+3
      CreateTime:T1000^a^bytes~CreateTime:T2000^b^{"x":1}   # --no-header --key=2 --time=1
      0,1,2~x,a,T1~y,b,T2                                   # --key=1 --time=2
      D,T,user~240314,100000,a~240314,104500,b              # --time=D+T --time-format=yyMMdd_HHmmss
      d,t,d+t,user~1,2,T1,a~3,4,T2,b                        # --time=d+t
      {"user":"a","d":"2024-03-14","t":"10:00"}~{"user":"b","d":"2024-03-14","t":"10:45"} # --time=d+t
      [{"user":"a","time":T1},{"user":"b","time":T2}]       #
      ~[~ {~"user":"a",~"time":T1~ },~ {"user":"b","time":T2}~]~ #
      [{"user":"a","time":T1}]~[{"user":"b","time":T2}]     #
      {~"user":"a",~"time":T1~}~{~"user":"b",~"time":T2~}   #
      x/y:{"user":"a","time":T1}~:{"user":"b","time":T2}~% Reached end of topic t [0] at offset 2 #
      {"user":"k"}^{"user":"a","time":T1}~Struct{id=1}^{"user":"b","time":T2} #
      CreateTime:T1000^k^{"user":"a"}~CreateTime:T2000^k^{"user":"b"}~Processed a total of 2 messages # --time=CreateTime
      {"ts":T1,"p":"{\\"user\\":\\"a\\"}"}~{"ts":T2,"p":"{\\"user\\":\\"b\\"}"} # --key=p.user --time=ts
      "{\\"user\\":\\"a\\",\\"time\\":T1}"~"{\\"user\\":\\"b\\",\\"time\\":T2}" #
      time,p~T1,"{""user"":""a""}"~T2,"{""user"":""b""}"    # --key=p.user
      ORCID,time~a,T1~b,T2                                  # --key=ORCID
      """)
  void shapeDoesNotMatter(String file, String flags) throws IOException {
    assertThat(read(file, flags)).isEqualTo(EVENTS);
    assertThat(notices).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
      {"x":{"user":"a"},"time":T1}~{"x":null,"time":T1}~null~{"x":{"user":"b"},"time":T2} # --key=x.user # Skipped 2 rows with no key.
      null~{"user":"a","time":T1}~{"user":"b","time":T2}           #               # Skipped 1 row with no key.
      k^null~k^{"user":"a","time":T1}~k:~k^{"user":"b","time":T2}  #               # Skipped 2 rows with no key.
      // Export~[{"user":"a","time":T1},{"user":"b","time":T2}]    #               # Skipped 1 line above
      [null,{"user":"a","time":T1},{"user":"b","time":T2}]         #               # Skipped 1 row with no key.
      k:{"user":"c","ti~k:{"user":"a","time":T1}~k:{"user":"b","time":T2} #        # Skipped 1 line above
      {"user":"a","time":T1}~{"user":"b","time":T2}                # --separator=; # --separator is not used
      [{"user":"a","time":T1},{"user":"b","time":T2}]              # --no-quotes   # --no-quotes is not used
      user,time~a,T1~b,T2                                       # --date-order=dmy # --date-order is not used
      \uFEFFuser,time~a,T1~b,T2                              # --encoding=latin1   # --encoding is not used
      """)
  void whatIsLeftOutIsSaid(String file, String flags, String notice) throws IOException {
    assertThat(read(file, flags)).isEqualTo(EVENTS);
    assertThat(notices).singleElement().asString().contains(notice);
  }

  /** The last column has every flag that the error names. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
      user,ts~a,T1                     #                              # no column "time"      # --time
      name,time~a,T1                   #                              # no column "user"      # --key
      user:time~a:T1                   #                              # "user:time"           # --separator
      a,T1~b,T2                        #                              # has no header         # --no-header
      a,7,T1~1,2,3~b,8,T2              # --key=1 --time=3             # by number             # --no-header
      user,time~a,T1                   # --no-header --key=1 --time=2 # "time" is no time     # --time --no-header
      a,T1                             # --no-header --key=1 --time=5 # from 1 to 2           # --no-header --time
      a,T1~b,c,T2                      # --no-header --key=1 --time=2 # line 2: The first row #
      a;T1;b,T2                        # --no-header --key=1 --time=2 # several ways          # --separator
      {"user":"a","time":T1}           # --no-header --key=1 --time=2 # This is JSON          # --no-header
      user,d,t~a,2024-03-14,           # --time=d+t                   # no time               # --time
      user,time~a,100000~b,104500      #                              # like a time of day    # --time --time-format
      {"id":1,"p":"{\\"u\\":2}"}~{"n":{"m":1}} #                      # "id", "p.u", "n.m"    # --key
      {"user":"a","at":{"ms":T1}}      #                              # "user", "at.ms"       # --time
      {"user":{"string":"a"}}          #                              # "user.string"         #
      {"p":"{\\"user\\":"}             # --key=p.user                 # The JSON inside       #
      [{"user":"a","time":T1},~{"user" #                              # line 2, row 2         #
      [{"user":"a","time":T1}          #                              # cut short             #
      [{"user":"a","time":T1},[]]      #                              # not a JSON object     #
      {"user":"a","time":T1}^{"user":"b","time":T2} #                 # line 1                #
      k:{"user":"a","time":T1}~k:{"x":{"user":"b","time":T2} #        # line 2                #
      k:{"user":"a","time":T1}~k:text  #                              # line 2                #
      """)
  void errorNamesTheCauseAndNoOtherFlag(String file, String flags, String cause, String named) {
    assertThatThrownBy(() -> read(file, flags))
        .isInstanceOf(ComparisonException.class)
        .hasMessageContaining(cause)
        .satisfies(
            error ->
                assertThat(
                        Pattern.compile("--[a-z-]+")
                            .matcher(error.getMessage())
                            .results()
                            .map(MatchResult::group)
                            .distinct())
                    .containsExactly(named == null ? new String[0] : named.split(" ", -1)));
  }

  @ParameterizedTest
  @CsvSource({
    "'Obj\1\4\26avro', Avro, avro-tools",
    "'ORC\n\6\b\5', ORC, orc-contents",
    "'PAR1\25\4\25', Parquet, duckdb"
  })
  void binaryFormatIsNamedWithAWayToConvertIt(String start, String name, String tool)
      throws IOException {
    Path file = Files.write(directory.resolve("binary"), (start + "rest").getBytes(ISO_8859_1));
    assertThatThrownBy(() -> read("", "--input=" + file)).hasMessageContainingAll(name, tool);
  }

  @Test
  void zeroFitsEveryUnitAndIsRemarked() throws IOException {
    assertThat(read("user,time~z,0~a,T1000~z,0~b,T2000", null))
        .containsExactly(new Event("z", 0), EVENTS.get(0), new Event("z", 0), EVENTS.get(1));
    assertThat(notices).singleElement().asString().contains("In 2 rows", "1970");
  }

  @ParameterizedTest
  @CsvSource({"17,", "93000,", "T1, --time-format=millis", "100000, --time-format=seconds"})
  void timesNear1970AreRemarked(String time, String flags) throws IOException {
    assertThat(read("user,time~a," + time, flags)).hasSize(1);
    assertThat(notices).singleElement().asString().contains("small number", "1970-01-");
  }

  @Test
  void sumOfTimesIsRemarked() throws IOException {
    assertThat(read("a,T1~b,T2~Total,3420823500", "--no-header --key=1 --time=2")).hasSize(3);
    assertThat(notices).singleElement().asString().contains("2078-", "row of totals");
  }

  @Test
  void arrayOnOneLineMayBeLongerThanAnyRow() throws IOException {
    String row = "{\"user\":\"a\",\"time\":T1}";
    assertThat(read("[" + (row + ",").repeat(80_000) + row + "]", null)).hasSize(80_001);
    assertThatThrownBy(() -> read("[{\"user\":\"" + "a".repeat(2 * Text.MAX_ROW_CHARS), null))
        .hasMessageContaining("row is longer");
  }

  @Test
  void hyphenIsStandardInput() throws IOException {
    InputStream real = System.in;
    try {
      System.setIn(new ByteArrayInputStream(bytes("user,time~a,T1~b,T2")));
      assertThat(read("", "--input=-")).isEqualTo(EVENTS);
      assertThatThrownBy(() -> read("", "--input=-"))
          .hasMessage("standard input: The file is empty.");
    } finally {
      System.setIn(real);
    }
  }

  private static byte[] bytes(String file) {
    return file.replace('~', '\n')
        .replace('^', '\t')
        .replace("T1", "1710410400")
        .replace("T2", "1710413100")
        .getBytes(UTF_8);
  }

  /** In a flag, _ is a space. */
  private List<Event> read(String file, String flags) throws IOException {
    InputOptions options = new InputOptions();
    options.file = Files.write(directory.resolve("input"), bytes(file));
    options.key = "user";
    options.time = "time";
    Commands.of(options).parseArgs(flags == null ? new String[0] : flags.split(" ", -1));
    options.timeFormat = options.timeFormat == null ? null : options.timeFormat.replace('_', ' ');
    assertThat(options.hasFile()).isTrue();
    return events(InputFile.read(options, directory.resolve("events"), notices::add));
  }

  static List<Event> events(EventFile file) throws IOException {
    List<Event> events = new ArrayList<>();
    try (EventFile.Reader reader = file.open()) {
      while (events.size() < file.events()) {
        events.add(reader.next());
      }
    }
    return events;
  }
}
