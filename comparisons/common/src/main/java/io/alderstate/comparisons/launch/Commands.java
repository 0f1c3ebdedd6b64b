package io.alderstate.comparisons.launch;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Runs picocli commands, all with the same manners. */
public final class Commands {
  private Commands() {}

  /** Runs the command class named by the first argument, on the remaining arguments. */
  public static void main(String[] args) throws ReflectiveOperationException {
    Object command = Class.forName(args[0]).getConstructor().newInstance();
    System.exit(of(command).execute(Arrays.copyOfRange(args, 1, args.length)));
  }

  /** Returns the command line of {@code command}, an object with picocli's annotations. */
  public static CommandLine of(Object command) {
    return new CommandLine(command)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExpandAtFiles(false)
        .setUsageHelpWidth(100)
        .registerConverter(Duration.class, Commands::duration)
        .setParameterExceptionHandler(
            (failure, args) -> {
              PrintWriter err = failure.getCommandLine().getErr();
              err.println(failure.getMessage());
              CommandLine.UnmatchedArgumentException.printSuggestions(failure, err);
              err.println("--help lists the flags.");
              return CommandLine.ExitCode.USAGE;
            })
        .setExecutionExceptionHandler(
            (failure, commandLine, parsed) -> {
              if (!(failure instanceof ComparisonException)) {
                throw failure;
              }
              commandLine.getErr().println(failure.getMessage());
              return CommandLine.ExitCode.SOFTWARE;
            });
  }

  /** Refuses a flag's value below {@code least}. */
  public static void requireAtLeast(String flag, long value, long least) {
    if (value < least) {
      throw new ComparisonException(flag + " must be at least " + least + ", not " + value + ".");
    }
  }

  /** Replaces the help of a flag that a command has from a mixin. */
  public static void describe(CommandSpec spec, String flag, String description) {
    OptionSpec shared = spec.findOption(flag);
    spec.remove(shared);
    spec.addOption(shared.toBuilder().description(description).build());
  }

  private static Duration duration(String text) {
    Matcher parts = Pattern.compile("([1-9]\\d{0,8})(ms|s)").matcher(text);
    if (!parts.matches()) {
      throw new CommandLine.TypeConversionException("write a time as 500ms or 2s, not " + text);
    }
    long amount = Long.parseLong(parts.group(1));
    return parts.group(2).equals("s") ? Duration.ofSeconds(amount) : Duration.ofMillis(amount);
  }
}
