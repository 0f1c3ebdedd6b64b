package io.alderstate.comparisons.trial;

import io.alderstate.Engine;
import io.alderstate.comparisons.launch.ComparisonException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A store under comparison: {@code alder}, {@code rocksdb}, {@code heap} or an engine's name. */
public record Store(String name) {
  /** Who keeps the state. */
  public enum Family {
    ALDER,
    ROCKSDB,
    /** The host's own in-memory store. */
    HEAP
  }

  public Store {
    name = name.strip().toLowerCase(Locale.ROOT);
    List<String> known = new ArrayList<>(List.of("alder", "rocksdb", "heap"));
    Stream.of(Engine.values()).map(Engine::toString).forEach(known::add);
    if (!known.contains(name)) {
      throw new ComparisonException(
          "Unknown store \"%s\". Choose from: %s.".formatted(name, String.join(", ", known)));
    }
  }

  public Family family() {
    return switch (name) {
      case "rocksdb" -> Family.ROCKSDB;
      case "heap" -> Family.HEAP;
      default -> Family.ALDER;
    };
  }

  /** The engine of a store of the {@link Family#ALDER} family. */
  public Engine engine() {
    return name.equals("alder") ? Engine.DEFAULT : Engine.named(name);
  }
}
