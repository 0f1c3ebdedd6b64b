package io.alderstate.flink.internal.state;

import java.io.IOException;
import org.apache.flink.runtime.state.internal.InternalValueState;
import org.jspecify.annotations.Nullable;

/** Value state. */
final class AlderValueState<K, N, V> extends SingleEntryState<K, N, V>
    implements InternalValueState<K, N, V> {
  private final @Nullable V defaultValue;

  AlderValueState(StateBinding<K, N, V> binding, @Nullable V defaultValue) {
    super(binding);
    this.defaultValue = defaultValue;
  }

  @Override
  public @Nullable V value() throws IOException {
    return load(namespace, defaultValue);
  }

  @Override
  public void update(@Nullable V value) throws IOException {
    save(namespace, value);
  }
}
