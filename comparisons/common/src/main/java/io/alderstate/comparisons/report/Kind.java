package io.alderstate.comparisons.report;

/** What a figure measures, which decides how it is set against a baseline. */
public enum Kind {
  /** Work per time. The ratio is a speed-up: 2 is twice as fast. */
  RATE,
  /** Time per work. The ratio is a speed-up: 2 takes half the time. */
  TIME,
  /** Bytes or a count. The ratio is a share: 0.5 is half as much. */
  SIZE;

  double ratio(double value, double baseline) {
    return this == TIME ? baseline / value : value / baseline;
  }
}
