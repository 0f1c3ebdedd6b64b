package io.alderstate.comparisons.launch;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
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
              if (failure instanceof CommandLine.UnmatchedArgumentException unmatched) {
                suggest(unmatched, err);
              }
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

  /** Picocli would offer any flag with the same first two letters: --details for --delimiter. */
  private static void suggest(CommandLine.UnmatchedArgumentException failure, PrintWriter err) {
    CommandLine command = failure.getCommandLine();
    Set<String> known = new TreeSet<>(command.getSubcommands().keySet());
    command.getCommandSpec().options().forEach(option -> known.add(option.longestName()));
    for (String argument : failure.getUnmatched().stream().limit(1).toList()) {
      String typed = argument.replaceFirst("=.*", "");
      List<String> near = known.stream().filter(name -> isNear(typed, name)).toList();
      if (!near.isEmpty()) {
        err.println("Did you mean " + String.join(" or ", near) + "?");
      }
    }
  }

  /** Whether {@code typed} is the start of {@code name}, or one slip of the finger from it. */
  private static boolean isNear(String typed, String name) {
    String one = typed.replaceFirst("^-+", "");
    String other = name.replaceFirst("^-+", "");
    return one.length() > 2
        && (other.startsWith(one) || !Collections.disjoint(lessALetter(one), lessALetter(other)));
  }

  private static Set<String> lessALetter(String word) {
    Set<String> forms = new TreeSet<>(Set.of(word));
    for (int i = 0; i < word.length(); i++) {
      forms.add(word.substring(0, i) + word.substring(i + 1));
    }
    return forms;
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
    Matcher parts = Pattern.compile("([1-9]\\d{0,8}) ?(ms|s|min|m|h)").matcher(text);
    if (!parts.matches()) {
      throw new CommandLine.TypeConversionException(
          "write a time as 1h, 3m, 500ms or 2s, not " + text);
    }
    long amount = Long.parseLong(parts.group(1));
    return switch (parts.group(2)) {
      case "ms" -> Duration.ofMillis(amount);
      case "s" -> Duration.ofSeconds(amount);
      case "h" -> Duration.ofHours(amount);
      default -> Duration.ofMinutes(amount);
    };
  }
}
