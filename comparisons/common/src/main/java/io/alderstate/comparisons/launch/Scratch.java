package io.alderstate.comparisons.launch;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.io.file.PathUtils;

/** A temporary directory that is deleted when closed, or else when this JVM is interrupted. */
public final class Scratch implements AutoCloseable {
  private static final Set<Scratch> OPEN = ConcurrentHashMap.newKeySet();

  static {
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  Jvm.endDescendants();
                  OPEN.forEach(Scratch::close);
                }));
  }

  private final Path path;

  public Scratch() throws IOException {
    path = Files.createTempDirectory("alder-comparison-");
    OPEN.add(this);
  }

  public Path path() {
    return path;
  }

  @Override
  public synchronized void close() {
    try {
      if (OPEN.contains(this)) {
        PathUtils.deleteDirectory(path);
      }
    } catch (IOException | UncheckedIOException failure) {
      System.err.println("Could not delete " + path + ": " + failure);
    } finally {
      OPEN.remove(this);
    }
  }
}
