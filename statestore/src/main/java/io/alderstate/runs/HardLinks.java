package io.alderstate.runs;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** Gives an immutable file a second name. */
public final class HardLinks {
  private HardLinks() {}

  /**
   * Links {@code target} to {@code existing}, or copies it where the file system cannot link. A
   * target that exists is whole, and is left as it is.
   */
  public static void linkOrCopy(Path existing, Path target) throws IOException {
    try {
      Files.createLink(target, existing);
    } catch (FileAlreadyExistsException e) {
      // Names are unique, so this is the same file.
    } catch (NoSuchFileException e) {
      throw e;
    } catch (IOException | UnsupportedOperationException e) {
      if (!Files.exists(target)) {
        copy(existing, target);
      }
    }
  }

  private static void copy(Path existing, Path target) throws IOException {
    Path partial = target.resolveSibling(target.getFileName() + ".partial");
    try {
      Files.copy(existing, partial, StandardCopyOption.REPLACE_EXISTING);
      Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
  }
}
