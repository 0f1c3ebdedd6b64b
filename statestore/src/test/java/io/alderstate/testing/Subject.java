package io.alderstate.testing;

import io.alderstate.Engine;
import io.alderstate.engine.CheckedMap;
import io.alderstate.engine.btree.TinyBTree;
import io.alderstate.tiered.SpillingMaps;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * A kind of map that the shared suites run on: an engine, the B+ tree with tiny nodes, or an engine
 * that spills.
 */
public record Subject(String name) {
  public static final Subject TINY_BTREE = new Subject("tiny-btree");

  private static final String SPILLING = "spilling-";
  private static final String MOVING = "moving-";

  /** Returns every engine, or those named in {@code -Dalder.engine=a,b}. */
  public static List<Subject> all() {
    return withSpilling().stream().filter(subject -> !subject.spills()).toList();
  }

  /** Adds maps that spill: under a tiny limit, and with a boundary that never rests. */
  public static List<Subject> withSpilling() {
    String chosen = System.getProperty("alder.engine");
    if (chosen != null) {
      return Arrays.stream(chosen.split(",")).map(Subject::new).toList();
    }
    Stream<String> engines = Arrays.stream(Engine.values()).map(Engine::toString);
    Stream<String> spilling =
        Entries.isLongRun()
            ? Arrays.stream(Engine.values()).flatMap(e -> Stream.of(SPILLING + e, MOVING + e))
            : Stream.of(SPILLING + "btree", MOVING + "btree", MOVING + "skiplist");
    return Stream.of(Stream.of(TINY_BTREE.name), engines, spilling)
        .flatMap(names -> names.map(Subject::new))
        .toList();
  }

  public boolean spills() {
    return name.startsWith(SPILLING) || name.startsWith(MOVING);
  }

  public CheckedMap newMap() {
    if (spills()) {
      Engine engine = Engine.named(name.substring(name.indexOf('-') + 1));
      return name.startsWith(MOVING) ? SpillingMaps.moving(engine) : SpillingMaps.tiny(engine);
    }
    return equals(TINY_BTREE) ? TinyBTree.newMap() : (CheckedMap) Engine.named(name).newMap();
  }

  /** Returns a map whose threads can be stopped by {@link Stall}. */
  public CheckedMap newMap(StallingLoader loader) {
    return equals(TINY_BTREE)
        ? (CheckedMap) loader.call(TinyBTree.class, "newMap")
        : loader.newMap(Engine.named(name));
  }

  /** What the docs claim. Lookups and snapshots are lock-free on every engine. */
  public boolean updatesAreLockFree() {
    return !name.startsWith("logical-") && !name.equals("rcu-avl");
  }

  @Override
  public String toString() {
    return name;
  }
}
