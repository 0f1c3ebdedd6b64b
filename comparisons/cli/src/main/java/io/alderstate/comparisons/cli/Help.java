package io.alderstate.comparisons.cli;

import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.launch.ComparisonException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/**
 * Picocli's own help command would not do: a {@link ModuleCommand} has its flags in another JVM.
 */
@Command(name = "help", description = "Show this help, or that of a command.")
final class Help implements Callable<Integer> {
  @Parameters(paramLabel = "COMMAND")
  private List<String> words = new ArrayList<>();

  @Spec private @Nullable CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    CommandLine self = requireNonNull(spec).commandLine();
    CommandLine command = self.getParent();
    for (String word : words) {
      CommandLine parent = command;
      command = parent.getSubcommands().get(word);
      if (command == null) {
        throw new ComparisonException(
            "There is no command \"" + word + "\". `comparisons/run help` lists them.");
      }
    }
    List<String> args = new ArrayList<>(List.of("--help"));
    for (; command.getParent() != null; command = command.getParent()) {
      args.add(0, command.getCommandName());
    }
    args.remove("help");
    return Main.commandLine()
        .setOut(self.getOut())
        .setErr(self.getErr())
        .execute(args.toArray(String[]::new));
  }
}
