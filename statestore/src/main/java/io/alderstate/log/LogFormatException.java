package io.alderstate.log;

import java.io.IOException;

/** A file is damaged, is not Alder's, or has a newer format. The message names the file. */
public final class LogFormatException extends IOException {
  private static final long serialVersionUID = 1L;

  private LogFormatException(String message) {
    super(message);
  }

  static LogFormatException damaged(String file, String problem) {
    return new LogFormatException(
        "Alder state file \""
            + file
            + "\" is damaged: "
            + problem
            + ". Recover from another copy of the state.");
  }

  static LogFormatException newer(String file, int version) {
    return new LogFormatException(
        "Alder state file \""
            + file
            + "\" has format version "
            + version
            + ", but this release reads up to version "
            + Layout.VERSION
            + ". Upgrade Alder to the release that wrote it.");
  }
}
