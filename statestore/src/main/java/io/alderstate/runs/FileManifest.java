package io.alderstate.runs;

import static java.util.Objects.requireNonNull;

import io.alderstate.OrderedMap;
import io.alderstate.sorted.SortedFile;
import io.alderstate.sorted.SortedFileException;
import io.alderstate.sorted.Span;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/**
 * Names the files that hold a map, and the keys for which each counts. A host stores it inside its
 * own versioned and checksummed metadata.
 *
 * @param entries the size of the map
 * @param bytes the total length of its keys and values
 * @param isCounted false if those two are estimates, as in a narrowed manifest
 * @param runs newest first; the parts of each ascend
 */
public record FileManifest(long entries, long bytes, boolean isCounted, List<List<Part>> runs) {
  public static final FileManifest EMPTY = new FileManifest(0, 0, true, List.of());

  private static final int NO_END = -1;

  /** A file, which has the same name wherever it is kept. */
  public record StoredFile(UUID id, long length) {
    public String name() {
      return SortedFile.name(id);
    }
  }

  /** The keys for which a file counts. */
  public record Part(StoredFile file, Span keys) {}

  /** Puts a stored file where a map can open it. */
  public interface Source {
    /**
     * Links or copies {@code file} to {@code target}. The map will delete that name, and truncates
     * a file that it finds damaged, so never link the only copy of a checkpoint.
     */
    void fetch(StoredFile file, Path target) throws IOException;
  }

  public static FileManifest of(long entries, long bytes, boolean isCounted, Runs runs) {
    List<List<Part>> parts = new ArrayList<>();
    for (Run run : runs.newestFirst) {
      parts.add(
          run.slices.stream()
              .map(s -> new Part(new StoredFile(s.file().id(), s.file().length()), s.keys()))
              .toList());
    }
    return new FileManifest(entries, bytes, isCounted, parts);
  }

  /** Returns each file once. */
  public List<StoredFile> files() {
    return runs.stream().flatMap(List::stream).map(Part::file).distinct().toList();
  }

  /** Leaves out all keys but those of {@code span}, which are about {@code share} of them. */
  public FileManifest narrow(Span span, double share) {
    List<List<Part>> narrowed = new ArrayList<>();
    for (List<Part> run : runs) {
      narrowed.add(
          run.stream()
              .filter(part -> part.keys.overlaps(span))
              .map(part -> new Part(part.file, part.keys.intersect(span)))
              .toList());
    }
    narrowed.removeIf(List::isEmpty);
    boolean losesKeys =
        runs.stream().flatMap(List::stream).anyMatch(part -> !part.keys.without(span).isEmpty());
    return losesKeys
        ? new FileManifest(Math.round(entries * share), Math.round(bytes * share), false, narrowed)
        : this;
  }

  /** Adds a manifest whose keys all come after these. The oldest runs are joined, and so on up. */
  public FileManifest followedBy(FileManifest next) {
    List<List<Part>> joined = new ArrayList<>();
    for (int age = Math.max(runs.size(), next.runs.size()); age > 0; age--) {
      List<Part> run = new ArrayList<>();
      for (FileManifest side : List.of(this, next)) {
        run.addAll(age <= side.runs.size() ? side.runs.get(side.runs.size() - age) : List.of());
      }
      joined.add(run);
    }
    return new FileManifest(
        entries + next.entries, bytes + next.bytes, isCounted && next.isCounted, joined);
  }

  /** Fetches and opens the files, one at a time. The caller becomes their holder. */
  public Runs open(Source source, SpillDirectory directory) throws IOException {
    Map<UUID, SortedFile> opened = new HashMap<>();
    try {
      for (StoredFile file : files()) {
        opened.put(file.id, open(file, source, directory));
      }
      List<Run> restored = new ArrayList<>();
      for (List<Part> run : runs) {
        restored.add(new Run(run.stream().map(part -> slice(part, opened)).toList()));
      }
      Runs result = new Runs(restored);
      result.checkStructure();
      return result;
    } catch (IOException | RuntimeException e) {
      directory.release(opened.values());
      throw e;
    }
  }

  private static SortedFile open(StoredFile file, Source source, SpillDirectory directory)
      throws IOException {
    try {
      source.fetch(file, directory.prepare(file.id));
      return directory.open(file.id);
    } catch (SortedFileException e) {
      SpillDirectory.deleteQuietly(directory.pathOf(file.id));
      throw new IOException(e.getMessage(), e);
    } catch (IOException | RuntimeException e) {
      SpillDirectory.deleteQuietly(directory.pathOf(file.id));
      throw e;
    }
  }

  private static Slice slice(Part part, Map<UUID, SortedFile> opened) {
    return new Slice(requireNonNull(opened.get(part.file.id)), part.keys);
  }

  public void write(DataOutput out) throws IOException {
    out.writeLong(isCounted ? entries : ~entries);
    out.writeLong(bytes);
    out.writeInt(runs.size());
    for (List<Part> run : runs) {
      out.writeInt(run.size());
      for (Part part : run) {
        out.writeLong(part.file.id.getMostSignificantBits());
        out.writeLong(part.file.id.getLeastSignificantBits());
        out.writeLong(part.file.length);
        byte[] end = part.keys.end();
        out.writeInt(part.keys.start().length);
        out.write(part.keys.start());
        out.writeInt(end == null ? NO_END : end.length);
        out.write(end == null ? new byte[0] : end);
      }
    }
  }

  public static FileManifest read(DataInput in) throws IOException {
    long entries = in.readLong();
    long bytes = in.readLong();
    List<List<Part>> runs = new ArrayList<>();
    for (int runsLeft = in.readInt(); runsLeft > 0; runsLeft--) {
      List<Part> run = new ArrayList<>();
      for (int partsLeft = in.readInt(); partsLeft > 0; partsLeft--) {
        StoredFile file = new StoredFile(new UUID(in.readLong(), in.readLong()), in.readLong());
        byte[] start = readKey(in, in.readInt());
        int endLength = in.readInt();
        run.add(
            new Part(file, new Span(start, endLength == NO_END ? null : readKey(in, endLength))));
      }
      runs.add(run);
    }
    return new FileManifest(entries < 0 ? ~entries : entries, bytes, entries >= 0, runs);
  }

  private static byte[] readKey(DataInput in, int length) throws IOException {
    if (length < 0 || length > OrderedMap.MAX_KEY_LENGTH + 1) {
      throw new IOException("A manifest of Alder's files has a key of " + length + " bytes.");
    }
    byte[] key = new byte[length];
    in.readFully(key);
    return key;
  }
}
