package io.alderstate.comparisons.cli;

import io.alderstate.comparisons.launch.Commands;
import java.io.IOException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The entry point of {@code comparisons/run}. */
@Command(name = "comparisons/run", subcommands = Main.Bench.class)
public final class Main {
  @Command(name = "bench", description = "Microbenchmarks, with JMH.")
  static final class Bench {
    @Option(
        names = {"-h", "--help"},
        usageHelp = true,
        description = "Show this help.")
    boolean help;
  }

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  private Main() {}

  public static void main(String[] args) throws IOException {
    CommandLine command = Commands.of(new Main());
    ModuleCommand.addAll(command);
    System.exit(command.execute(args));
  }
}
