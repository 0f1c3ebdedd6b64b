package io.alderstate.kafka.internal.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.alderstate.kafka.internal.data.Scan;
import io.alderstate.kafka.testing.Eventually;
import io.alderstate.kafka.testing.Rows;
import java.lang.ref.WeakReference;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.junit.jupiter.api.Test;

class OpenIteratorsTest {

  @Test
  void anIteratorThatIsStillReferencedLetsGoOfItsRows() throws Exception {
    OpenIterators iterators = new OpenIterators("Store", 20, failure -> failure);
    KeyValue<Bytes, byte[]> row = KeyValue.pair(Rows.key("01"), Rows.value("v"));
    Scan<KeyValue<Bytes, byte[]>> scan = () -> row;
    WeakReference<Object> rows = new WeakReference<>(scan);
    KeyValueIterator<Bytes, byte[]> forgotten = iterators.overKeys(scan);
    scan = null;

    Eventually.until(
        "the scan is collected",
        () -> {
          System.gc();
          return rows.get() == null;
        });

    assertThatThrownBy(forgotten::next).isInstanceOf(InvalidStateStoreException.class);
    iterators.close();
  }

  @Test
  void anIteratorInUseIsNotIdle() {
    StoreIterator<Long> iterator =
        new StoreIterator<>(dropped -> {}, () -> KeyValue.pair(1L, new byte[0]), false);
    assertThat(iterator.isIdle()).isFalse();
    iterator.next();
    assertThat(iterator.isIdle()).isFalse();
    assertThat(iterator.isIdle()).isTrue();
  }
}
