package io.alderstate.inspect;

import io.alderstate.runs.FileManifest;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What a Kafka store's stamp or a Flink task's manifest says of its snapshot.
 *
 * @param kind as in {@code window retention=600000 timestamped}
 * @param offsets for each partition of the changelog, the first offset that the rows do not reflect
 * @param chain in version 1 of Flink's, the names of the base and its deltas
 * @param sorted in version 2, the files
 */
record Listing(
    boolean isKafka,
    int version,
    String kind,
    Map<Integer, Long> offsets,
    @Nullable Instant takenAt,
    @Nullable Long generation,
    List<String> chain,
    @Nullable FileManifest sorted) {

  private static final int NEWEST_VERSION = 2;
  private static final int TOPIC_ID_BYTES = 16;

  /** Whether a log file's metadata begins with a version, as a stamp and a manifest do. */
  static boolean isOne(byte[] metadata) {
    return metadata.length > Long.BYTES && ByteBuffer.wrap(metadata).getInt() >>> Byte.SIZE == 0;
  }

  /** The message of an exception follows the file's name. */
  static Listing of(byte[] metadata) throws IOException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(metadata));
    int version = in.readInt();
    if (version > NEWEST_VERSION) {
      throw new IOException(
          "has format version %d, but this release reads up to version %d. Upgrade Alder to the release that wrote it."
              .formatted(version, NEWEST_VERSION));
    }
    try {
      // A stamp goes on with the length of a string, and a manifest with the top of a small number.
      return ByteBuffer.wrap(metadata).getShort(Integer.BYTES) != 0
          ? stamp(version, in)
          : manifest(version, in);
    } catch (IOException e) {
      throw new IOException(
          "has metadata that neither Kafka Streams' stores nor Flink's backend wrote.", e);
    }
  }

  private static Listing stamp(int version, DataInputStream in) throws IOException {
    String kind = in.readUTF();
    in.skipNBytes(TOPIC_ID_BYTES);
    Map<Integer, Long> offsets = offsets(in);
    Instant takenAt = Instant.ofEpochMilli(in.readLong());
    in.skipNBytes(
        3L * Long.BYTES); // The time of the last delete, stream time, the sequence number.
    for (int topics = in.readInt(); topics > 0; topics--) {
      in.readUTF();
      offsets(in);
    }
    FileManifest sorted = version == 1 ? null : FileManifest.read(in);
    return new Listing(true, version, kind, offsets, takenAt, null, List.of(), sorted);
  }

  private static Listing manifest(int version, DataInputStream in) throws IOException {
    long generation = in.readLong();
    if (version != 1) {
      return new Listing(
          false,
          version,
          "sorted files",
          Map.of(),
          null,
          generation,
          List.of(),
          FileManifest.read(in));
    }
    List<String> chain = new ArrayList<>();
    for (int files = in.readInt(); files > 0; files--) {
      chain.add(in.readUTF());
      in.skipNBytes(Long.BYTES);
    }
    String kind = chain.size() > 1 ? "base and deltas" : "base";
    return new Listing(false, version, kind, Map.of(), null, generation, chain, null);
  }

  private static Map<Integer, Long> offsets(DataInputStream in) throws IOException {
    Map<Integer, Long> offsets = new TreeMap<>();
    for (int count = in.readInt(); count > 0; count--) {
      offsets.put(in.readInt(), in.readLong());
    }
    return offsets;
  }

  /** The names of the files that hold the entries, unless the listing's own file does. */
  List<String> fileNames() {
    return sorted == null
        ? chain
        : sorted.files().stream().map(FileManifest.StoredFile::name).toList();
  }

  /** The bytes of a stored key that come before the record's own key. */
  int keyPrefix() {
    return switch (isKafka ? kind.replaceFirst(" .*", "") : "") {
      case "window", "join-window", "session" -> 6;
      case "versioned" -> 4;
      default -> 0;
    };
  }

  /** The bytes of a stored key that follow the record's own key. */
  int keySuffix() {
    return switch (isKafka ? kind.replaceFirst(" .*", "") : "") {
      case "join-window", "session" -> 16;
      case "window", "versioned" -> 8;
      default -> 0;
    };
  }
}
