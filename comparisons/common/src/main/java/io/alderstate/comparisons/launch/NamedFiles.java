package io.alderstate.comparisons.launch;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The files that one command reads and writes. Refuses two that are the same file, by whatever path
 * or link, if one of them is written; and any file in a directory that a comparison deletes.
 */
public final class NamedFiles {
  /** Linux follows no more symbolic links than this either. */
  private static final int MAX_LINKS = 40;

  private enum Use {
    INPUT,
    OUTPUT,
    /** Standard output or error, which the shell may have pointed at a file. */
    STREAM,
    /** Read or written by a host, a JVM or a profiler: a key store, a log, a recording. */
    PASSED_ON;

    boolean clashesWith(Use other) {
      return this == OUTPUT || other == OUTPUT || (this == INPUT) != (other == INPUT);
    }
  }

  private record Named(String label, Path path, Use use) {}

  private final List<Named> files =
      new ArrayList<>(
          List.of(
              new Named("standard output", Path.of("/dev/stdout"), Use.STREAM),
              new Named("standard error", Path.of("/dev/stderr"), Use.STREAM)));

  public void input(String flag, Path file) {
    files.add(new Named(flag + " " + file, file, Use.INPUT));
  }

  public void output(String flag, Path file) {
    files.add(new Named(flag + " " + file, file, Use.OUTPUT));
  }

  /**
   * Adds what looks like a file in text that is passed on, as in {@code -Xlog:gc:file=gc.log}. The
   * text may be a secret, so errors show only {@code label}.
   */
  public void passedOn(String label, String text) {
    for (String part : text.split("[=:;,@]", -1)) {
      try {
        Path file = Path.of(part);
        if (part.contains(".") || part.contains("/") || Files.isRegularFile(file)) {
          files.add(new Named("a file in " + label, file, Use.PASSED_ON));
        }
      } catch (InvalidPathException notAFile) {
        // Most of such text is no path.
      }
    }
  }

  /** Changes no file. */
  public void check() throws IOException {
    for (int i = 0; i < files.size(); i++) {
      Named file = files.get(i);
      if (file.use() == Use.OUTPUT) {
        requireWritable(file);
      }
      if (file.use() != Use.STREAM) {
        requireLasting(file);
      }
      for (Named earlier : files.subList(0, i)) {
        if (file.use().clashesWith(earlier.use()) && isSameFile(file.path(), earlier.path())) {
          throw new ComparisonException(
              "%s is the same file as %s, and one would overwrite the other. Give each a file of its own."
                  .formatted(file.label(), earlier.label()));
        }
      }
    }
  }

  private static void requireWritable(Named file) throws IOException {
    Path path = file.path();
    Path directory = destination(path).getParent();
    boolean writable =
        Files.exists(path)
            ? !Files.isDirectory(path) && Files.isWritable(path)
            : !Files.isSymbolicLink(destination(path))
                && directory != null
                && Files.isDirectory(directory)
                && Files.isWritable(directory);
    if (!writable) {
      throw new ComparisonException(
          "The comparison cannot write %s. Name a file in a writable directory that exists."
              .formatted(file.label()));
    }
  }

  private static void requireLasting(Named file) throws IOException {
    for (Path path : List.of(inRealDirectory(file.path()), destination(file.path()))) {
      for (Path directory = path; directory != null; directory = directory.getParent()) {
        if (Scratch.isOne(directory)) {
          throw new ComparisonException(
              "%s lies in %s, a temporary directory that comparisons delete. Keep the file elsewhere."
                  .formatted(file.label(), directory));
        }
      }
    }
  }

  /** A terminal, a pipe or {@code /dev/null} holds nothing that could be overwritten. */
  private static boolean isSameFile(Path one, Path other) throws IOException {
    if (Files.exists(one) && Files.exists(other)) {
      return Files.isRegularFile(one) && Files.isSameFile(one, other);
    }
    return destination(one).equals(destination(other));
  }

  /** Where a write would go. Unlike {@link Path#toRealPath}, this needs no file there yet. */
  private static Path destination(Path file) throws IOException {
    Path path = inRealDirectory(file);
    for (int links = 0; links < MAX_LINKS && Files.isSymbolicLink(path); links++) {
      path = inRealDirectory(path.resolveSibling(Files.readSymbolicLink(path)));
    }
    return path;
  }

  private static Path inRealDirectory(Path file) throws IOException {
    Path path = file.toAbsolutePath();
    Path directory = path.getParent();
    return directory != null && Files.isDirectory(directory)
        ? directory.toRealPath().resolve(path.getFileName())
        : path;
  }
}
