package io.alderstate.testing;

import io.alderstate.Engine;
import io.alderstate.engine.CheckedMap;
import io.alderstate.engine.btree.TinyBTree;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** A kind of map that the shared suites run on: an engine, or the B+ tree with tiny nodes. */
public record Subject(String name) {
  public static final Subject TINY_BTREE = new Subject("tiny-btree");

  /** Returns every subject, or those named in {@code -Dalder.engine=a,b}. */
  public static List<Subject> all() {
    String chosen = System.getProperty("alder.engine");
    if (chosen != null) {
      return Arrays.stream(chosen.split(",")).map(Subject::new).toList();
    }
    Stream<Subject> engines = Arrays.stream(Engine.values()).map(e -> new Subject(e.toString()));
    return Stream.concat(Stream.of(TINY_BTREE), engines).toList();
  }

  public CheckedMap newMap() {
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
