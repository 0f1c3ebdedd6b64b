package io.alderstate.flink.internal.compat;

/** Which of Alder's jars for Flink this is. */
final class ThisJar {
  static final Artifact ARTIFACT = Artifact.FLINK_1_20;

  private ThisJar() {}
}
