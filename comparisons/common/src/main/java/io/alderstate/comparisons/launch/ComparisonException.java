package io.alderstate.comparisons.launch;

/** A failure whose message tells the user all there is to know; it prints without a stack trace. */
public final class ComparisonException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public ComparisonException(String message) {
    super(message);
  }

  public ComparisonException(String message, Throwable cause) {
    super(message, cause);
  }
}
