package io.alderstate.flink.internal.compat;

import java.io.IOException;
import org.apache.flink.api.common.state.v2.StateDescriptor;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.runtime.state.AbstractKeyedStateBackend;
import org.apache.flink.runtime.state.v2.StateDescriptorUtils;
import org.apache.flink.runtime.state.v2.adaptor.AsyncKeyedStateBackendAdaptor;
import org.apache.flink.runtime.state.v2.internal.InternalKeyedState;

/**
 * Flink's adaptor from State V2 to a synchronous backend, with two gaps closed. By itself it drops
 * a descriptor's TTL, so that state never expires, and it never ends the backend that it wraps.
 */
public final class StateV2Backend<K> extends AsyncKeyedStateBackendAdaptor<K> {
  private final AbstractKeyedStateBackend<K> backend;

  /** Takes over {@code backend}. */
  public StateV2Backend(AbstractKeyedStateBackend<K> backend) {
    super(backend);
    this.backend = backend;
  }

  @Override
  @SuppressWarnings({"rawtypes", "TypeParameterUnusedInFormals"}) // Flink's signature.
  public <N, S extends InternalKeyedState, V> S createStateInternal(
      N defaultNamespace, TypeSerializer<N> namespaceSerializer, StateDescriptor<V> descriptor)
      throws Exception {
    if (descriptor.getTtlConfig().isEnabled()) {
      // The backend keeps states by name, so the adaptor goes on to find this one.
      org.apache.flink.api.common.state.StateDescriptor<?, ?> expiring =
          StateDescriptorUtils.transformFromV2ToV1(descriptor);
      expiring.enableTimeToLive(descriptor.getTtlConfig());
      backend.getOrCreateKeyedState(namespaceSerializer, expiring);
    }
    return super.createStateInternal(defaultNamespace, namespaceSerializer, descriptor);
  }

  @Override
  public void close() throws IOException {
    backend.close();
  }

  @Override
  public void dispose() {
    backend.dispose();
  }
}
