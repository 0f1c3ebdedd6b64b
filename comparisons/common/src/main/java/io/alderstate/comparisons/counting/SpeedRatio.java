package io.alderstate.comparisons.counting;

import io.alderstate.comparisons.report.Figure.Score;
import java.util.Locale;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.stat.StatUtils;

/**
 * One store's throughput against another's, and whether the rounds bear it out.
 *
 * <p>That the ranges do not overlap would prove little: with two rounds of equal stores, it happens
 * one time in three. So this takes Student's 95% interval for the difference of the logarithms.
 */
record SpeedRatio(String store, String other, double ratio, Finding finding) {
  /** A smaller difference is a tie, however steady the rounds. */
  private static final double LEAST_DIFFERENCE = Math.log(1.05);

  /** A tie must rule out a difference as large as this. */
  private static final double WIDEST_TIE = Math.log(1.25);

  enum Finding {
    FASTER,
    SLOWER,
    TIED,
    NOISY,
    ONE_ROUND
  }

  static SpeedRatio of(Score score, Score other) {
    double ratio = score.median() / other.median();
    return new SpeedRatio(
        score.peer(), other.peer(), ratio, find(logs(score), logs(other), Math.log(ratio)));
  }

  private static Finding find(double[] ours, double[] theirs, double ofMedians) {
    if (ours.length < 2 || theirs.length < 2) {
      return Finding.ONE_ROUND;
    }
    int freedom = ours.length + theirs.length - 2;
    double variance =
        ((ours.length - 1) * StatUtils.variance(ours)
                + (theirs.length - 1) * StatUtils.variance(theirs))
            / freedom;
    double margin =
        new TDistribution(freedom).inverseCumulativeProbability(0.975)
            * Math.sqrt(variance * (1.0 / ours.length + 1.0 / theirs.length));
    double difference = StatUtils.mean(ours) - StatUtils.mean(theirs);
    if (Math.abs(difference) > margin && ofMedians * Math.signum(difference) > LEAST_DIFFERENCE) {
      return difference > 0 ? Finding.FASTER : Finding.SLOWER;
    }
    return Math.abs(difference) + margin < WIDEST_TIE ? Finding.TIED : Finding.NOISY;
  }

  private static double[] logs(Score score) {
    return score.samples().stream().mapToDouble(Math::log).toArray();
  }

  /** As in "heap was 1.40 times as fast as alder", with the faster store first. */
  String words() {
    return String.format(
        Locale.ROOT,
        "%s was %.2f times as fast as %s",
        ratio >= 1 ? store : other,
        Math.max(ratio, 1 / ratio),
        ratio >= 1 ? other : store);
  }

  String sentence() {
    return words()
        + switch (finding) {
          case FASTER, SLOWER -> ", which is outside the noise.";
          case TIED -> ", which is too close to matter.";
          case NOISY -> ", which is within the noise.";
          case ONE_ROUND -> ", in a single round.";
        };
  }
}
