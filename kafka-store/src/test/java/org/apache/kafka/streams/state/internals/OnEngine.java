package org.apache.kafka.streams.state.internals;

import io.alderstate.Engine;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.processor.internals.InternalProcessorContext;
import org.apache.kafka.streams.state.StoreSupplier;
import org.junit.jupiter.params.provider.Arguments;

/**
 * Runs Kafka's suites on a chosen engine. They make the store's context themselves, so the setting
 * is slipped in between. The suites' hooks are package-private, hence this package.
 */
final class OnEngine {
  static final String VARIANTS = "org.apache.kafka.streams.state.internals.OnEngine#variants";

  private OnEngine() {}

  /** Every engine, without and with transactional stores. */
  static Stream<Arguments> variants() {
    return Stream.of(Engine.values())
        .flatMap(engine -> Stream.of(Arguments.of(engine, false), Arguments.of(engine, true)));
  }

  static <S extends StoreSupplier<?>> S supplier(
      Engine engine, Class<S> type, S supplier, Class<? extends StateStore> storeType) {
    return proxy(
        type,
        (self, method, args) -> {
          Object result = call(supplier, method, args);
          return method.getName().equals("get") ? store(engine, storeType, result) : result;
        });
  }

  private static Object store(Engine engine, Class<?> type, Object store) {
    return proxy(
        type,
        (self, method, args) -> {
          if (method.getName().equals("init")) {
            args[0] = context(engine, (StateStoreContext) args[0]);
          }
          return call(store, method, args);
        });
  }

  private static Object context(Engine engine, StateStoreContext context) {
    Map<String, Object> configs = new HashMap<>(context.appConfigs());
    configs.put("alder.engine", engine.toString());
    return proxy(
        InternalProcessorContext.class,
        (self, method, args) ->
            method.getName().equals("appConfigs") ? configs : call(context, method, args));
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }

  private static Object call(Object target, Method method, Object[] args) throws Throwable {
    try {
      return method.invoke(target, args);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }
}
