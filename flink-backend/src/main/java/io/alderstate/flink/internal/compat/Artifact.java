package io.alderstate.flink.internal.compat;

/**
 * Alder's jars for Flink, and the releases that each is tested on. A release is a thousand times
 * Flink's major number plus its minor one.
 */
enum Artifact {
  FLINK_1_20("alder-flink-backend-1.20", 1_020, 1_020, "1.20"),
  FLINK_2("alder-flink-backend", 2_001, 2_003, "2.1 to 2.3");

  final String id;
  final int oldest;
  final int newest;

  /** The same range, for messages. */
  final String tested;

  Artifact(String id, int oldest, int newest, String tested) {
    this.id = id;
    this.oldest = oldest;
    this.newest = newest;
    this.tested = tested;
  }

  /** Returns the jar to try on {@code release}. */
  static Artifact of(int release) {
    return release < 2_000 ? FLINK_1_20 : FLINK_2;
  }
}
