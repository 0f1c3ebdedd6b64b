package io.alderstate.kafka.internal.snapshot;

import java.io.IOException;

/** The broker is slow or refuses Alder's clients. The instance has logged its one warning. */
final class BrokerUnavailableException extends IOException {
  private static final long serialVersionUID = 1;

  BrokerUnavailableException() {
    super("the broker is not answering Alder's clients");
  }
}
