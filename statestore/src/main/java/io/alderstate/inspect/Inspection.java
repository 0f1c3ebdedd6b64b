package io.alderstate.inspect;

import static java.util.Comparator.comparingInt;
import static java.util.stream.Collectors.groupingBy;

import io.alderstate.runs.FileManifest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the snapshots under a path, verifies their files, and counts their entries. */
final class Inspection {
  private static final String FLINK_METADATA = "_metadata";

  /**
   * A Kafka store's snapshot, or that of one operator of a Flink task.
   *
   * @param file has its stamp or manifest
   * @param fileBytes of that file and those found of the others
   * @param contents null unless every file was found and verified
   */
  record Found(
      StateFile file,
      Listing listing,
      int files,
      long fileBytes,
      @Nullable Contents contents,
      List<String> problems) {}

  final List<Found> snapshots = new ArrayList<>();

  /** Intact files that no snapshot names. */
  final List<StateFile> unlisted = new ArrayList<>();

  /** Those that belong to no snapshot. */
  final List<String> problems = new ArrayList<>();

  final List<Path> passedOver;

  private final Map<String, List<StateFile>> byName;
  private final Set<StateFile> used = new HashSet<>();

  Inspection(Path root) throws IOException {
    Folder folder = new Folder(root);
    problems.addAll(folder.problems);
    passedOver = List.copyOf(folder.passedOver);
    List<StateFile> known = new ArrayList<>(folder.files);
    for (Path beside : placesBeside(root)) {
      if (Files.isDirectory(beside)) {
        known.addAll(new Folder(beside).files);
      }
    }
    byName = known.stream().collect(groupingBy(file -> file.name));
    for (StateFile file : folder.files) {
      if (file.metadata != null && Listing.isOne(file.metadata)) {
        used.add(file);
        try {
          snapshots.add(inspect(file, Listing.of(file.metadata)));
        } catch (IOException e) {
          problems.add("Alder state file \"" + file.path + "\" " + e.getMessage());
        }
      }
    }
    for (StateFile file : folder.files) {
      if (!used.contains(file)) {
        String damage = file.damage();
        if (damage == null) {
          unlisted.add(file);
        } else {
          problems.add(damage);
        }
      }
    }
  }

  boolean isIntact() {
    return problems.isEmpty() && snapshots.stream().allMatch(found -> found.problems.isEmpty());
  }

  boolean isEmpty() {
    return snapshots.isEmpty() && unlisted.isEmpty() && problems.isEmpty();
  }

  /** Where the hosts keep files of a snapshot that is named by itself, outside {@code root}. */
  private static List<Path> placesBeside(Path root) throws IOException {
    List<Path> places = new ArrayList<>();
    Path directory = root.toRealPath();
    if (!Files.isDirectory(root)) {
      Path parent = directory.resolve("..").normalize();
      boolean besideItsFiles = List.of(FLINK_METADATA, "manifest").contains(Folder.nameOf(root));
      places.add(besideItsFiles ? parent : filesOf(root));
      directory = parent;
    }
    if (Folder.nameOf(directory).matches("chk-\\d+")) {
      places.add(directory.resolveSibling("shared"));
      places.add(directory.resolveSibling("taskowned"));
    }
    return places;
  }

  private static Path filesOf(Path snapshot) {
    return snapshot.resolveSibling(
        Folder.nameOf(snapshot).replaceFirst("\\.snapshot$", "") + ".files");
  }

  private Found inspect(StateFile own, Listing listing) {
    List<String> faults = new ArrayList<>();
    Map<String, StateFile> files = new LinkedHashMap<>();
    for (String name : listing.fileNames()) {
      find(name, own, listing)
          .ifPresentOrElse(file -> files.put(name, file), () -> faults.add(missing(name, listing)));
    }
    List<StateFile> all = new ArrayList<>(files.values());
    all.add(own);
    used.addAll(all);
    for (StateFile file : all) {
      Optional.ofNullable(file.damage()).ifPresent(faults::add);
    }
    FileManifest sorted = listing.sorted();
    for (FileManifest.StoredFile stored :
        sorted == null ? List.<FileManifest.StoredFile>of() : sorted.files()) {
      StateFile file = files.get(stored.name());
      if (file != null && file.length != stored.length()) {
        faults.add(
            "%s has %d bytes, but the snapshot lists it with %d."
                .formatted(file.name, file.length, stored.length()));
      }
    }
    Contents contents = null;
    try {
      contents = faults.isEmpty() ? Contents.of(listing, own, files) : null;
    } catch (IOException | UncheckedIOException e) {
      faults.add(StateFile.message(e));
    }
    long bytes = all.stream().mapToLong(file -> file.length).sum();
    return new Found(own, listing, listing.fileNames().size() + 1, bytes, contents, faults);
  }

  private static String missing(String name, Listing listing) {
    return name
        + " is missing, or too damaged to be recognized."
        + (listing.isKafka()
            ? ""
            : " If it is in the directory of an earlier job, inspect a folder that has both.");
  }

  /** Returns the nearest copy that a restore could use. One elsewhere must not hide a loss. */
  private Optional<StateFile> find(String name, StateFile own, Listing listing) {
    return byName.getOrDefault(name, List.of()).stream()
        .filter(file -> canServe(file, own, listing))
        .max(comparingInt(file -> commonNames(place(file.path), place(own.path))));
  }

  private static boolean canServe(StateFile file, StateFile own, Listing listing) {
    if (listing.isKafka()) {
      return place(file.path).equals(place(filesOf(own.path).resolve(file.name)));
    }
    if (Folder.nameOf(own.path).equals("manifest")) {
      return place(file.path).equals(place(own.path.resolveSibling(file.name)));
    }
    // Flink's storage names no file as Alder does, and no checkpoint reads another's metadata.
    return !Folder.nameOf(file.path).equals(file.name)
        && (!Folder.nameOf(file.path).equals(FLINK_METADATA)
            || place(file.path).equals(place(own.path)));
  }

  /** The same for each way to reach a file's directory. */
  private static Path place(Path file) {
    Path absolute = file.toAbsolutePath();
    try {
      return absolute.resolveSibling(".").toRealPath().resolve(absolute.getFileName());
    } catch (IOException absent) {
      return absolute;
    }
  }

  private static int commonNames(Path one, Path other) {
    int count = 0;
    while (count < Math.min(one.getNameCount(), other.getNameCount())
        && one.getName(count).equals(other.getName(count))) {
      count++;
    }
    return count;
  }
}
