package io.alderstate.comparisons.job;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.launch.Exit;
import io.alderstate.comparisons.launch.Jvm;
import io.alderstate.comparisons.trial.Steward;
import io.alderstate.comparisons.trial.Trial;
import io.alderstate.comparisons.trial.TrialProcess;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;

/** A JVM that a comparison has started. Its log is shown only if it fails. */
final class Child implements AutoCloseable {
  /** A JVM that reports no progress for this long is taken to hang. */
  private static final Duration PATIENCE = Duration.ofMinutes(10);

  private static final int LOG_LINES_SHOWN = 8;

  private final String name;
  private final Process process;
  private final boolean sizedByFlag;
  private final Path log;
  private final Path refusal;
  private final Thread reader;
  private final CompletableFuture<String> announcement = new CompletableFuture<>();
  private volatile long progress;

  /**
   * Starts the JVM, with its temporary files and its log in {@code directory}, its one argument.
   */
  Child(String name, Jvm jvm, List<String> jvmArgs, String mainClass, Path directory)
      throws IOException {
    this.name = name;
    sizedByFlag = !jvmArgs.equals(HostSession.MODEST);
    List<String> args = new ArrayList<>(jvmArgs);
    args.addAll(List.of("-Djava.io.tmpdir=" + directory, "-XX:+DisplayVMOutputToStderr"));
    log = directory.resolve("log");
    refusal = directory.resolve(TrialProcess.REFUSAL_FILE);
    Exit.holdIfBegun();
    process =
        jvm.command(args, mainClass, List.of(directory.toString()))
            .redirectError(log.toFile())
            .start();
    reader = new Thread(this::readOutput, "output of " + name);
    reader.setDaemon(true);
    reader.start();
  }

  /** Waits for a server to print its address. */
  String awaitAddress() throws IOException, InterruptedException {
    String address =
        announcement.completeOnTimeout("", PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
    if (address.isEmpty()) {
      process.waitFor(1, TimeUnit.SECONDS);
      throw failure("did not start");
    }
    return address;
  }

  /** Waits for a successful exit, passing on the number of events done. */
  void awaitExit(LongConsumer onProgress) throws IOException, InterruptedException {
    long seen = 0;
    long seenAt = System.nanoTime();
    while (!process.waitFor(250, TimeUnit.MILLISECONDS)) {
      if (progress != seen) {
        seen = progress;
        seenAt = System.nanoTime();
        onProgress.accept(seen);
      } else if (System.nanoTime() - seenAt > PATIENCE.toNanos()) {
        throw failure("made no progress for " + PATIENCE.toMinutes() + " minutes");
      }
    }
    if (process.exitValue() != 0) {
      throw failure("failed with exit code " + process.exitValue());
    }
  }

  /** Has an interrupted comparison wait for this JVM, a {@link Steward}. */
  void keepToTheEnd() {
    Exit.letTidyUp(process);
  }

  /** Tells a {@link Steward} that the comparison is over, and waits until it has tidied up. */
  void dismiss() {
    try (OutputStream input = process.getOutputStream()) {
      input.write('\n');
    } catch (IOException ended) {
      // It has refused the cluster, or the exit has dismissed it.
    }
    try {
      reader.join(PATIENCE.toMillis());
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  private void readOutput() {
    try (BufferedReader output = process.inputReader(UTF_8)) {
      for (String line; (line = output.readLine()) != null; ) {
        if (line.startsWith(TrialProcess.PROGRESS)) {
          progress = Long.parseLong(line.substring(TrialProcess.PROGRESS.length()));
        } else if (line.startsWith(TrialProcess.LISTENING)) {
          announcement.complete(line.substring(TrialProcess.LISTENING.length()));
        } else {
          System.err.println(line); // A profiler's output, or the JVM's own logging.
        }
      }
    } catch (IOException killed) {
      // The exit code tells the rest.
    }
    announcement.complete("");
  }

  private ComparisonException failure(String what) throws IOException, InterruptedException {
    Exit.holdIfInterruptedWith(process);
    if (Files.exists(refusal)) {
      return new ComparisonException(Files.readString(refusal));
    }
    String text = new String(Files.readAllBytes(log), UTF_8);
    Path kept = Files.writeString(Files.createTempFile(Trial.PREFIX, ".log"), text);
    List<String> lines = text.lines().filter(line -> !line.startsWith("\t")).toList();
    List<String> last = lines.subList(Math.max(0, lines.size() - LOG_LINES_SHOWN), lines.size());
    String advice = sizedByFlag && text.contains("OutOfMemoryError") ? "Raise --memory. " : "";
    return new ComparisonException(
        "%s %s:\n%s\n%sThe whole log is in %s."
            .formatted(name, what, String.join("\n", last), advice, kept));
  }
}
