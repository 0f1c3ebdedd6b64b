package io.alderstate.kafka.internal.snapshot;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;

/** One admin client for all open stores that have the same client settings. */
final class SharedAdmin {
  private static final Map<Map<String, Object>, SharedAdmin> OPEN = new HashMap<>();

  private final Map<String, Object> configs;
  private final Admin admin;
  private int users;

  private SharedAdmin(Map<String, Object> configs) {
    this.configs = configs;
    this.admin = Admin.create(configs);
  }

  static SharedAdmin acquire(Map<String, Object> configs) {
    synchronized (OPEN) {
      SharedAdmin shared = OPEN.computeIfAbsent(configs, SharedAdmin::new);
      shared.users++;
      return shared;
    }
  }

  Admin admin() {
    return admin;
  }

  void release() {
    synchronized (OPEN) {
      if (--users == 0) {
        OPEN.remove(configs);
        admin.close(Duration.ZERO);
      }
    }
  }
}
