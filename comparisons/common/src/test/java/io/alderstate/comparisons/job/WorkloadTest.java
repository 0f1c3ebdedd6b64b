package io.alderstate.comparisons.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.alderstate.comparisons.everyday.Job;
import io.alderstate.comparisons.everyday.Keys;
import io.alderstate.comparisons.everyday.RecordCache;
import io.alderstate.comparisons.trial.Store;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkloadTest {
  @ParameterizedTest
  @CsvSource({
    "SESSION, DEFAULT, alder heap rocksdb, alder rocksdb",
    "SESSION, SMALL, alder heap, alder",
    "SESSION, DEFAULT, heap, heap",
    "SESSION, NONE, alder heap, alder heap",
    "WINDOW, DEFAULT, alder heap, alder heap"
  })
  void heapRunsCachedSessionsOnlyAlone(Job job, RecordCache cache, String chosen, String run) {
    Workload workload = job.inKafka(new Keys(10, 1, 1), 100, cache);

    assertThat(workload.storesAmong(stores(chosen))).isEqualTo(stores(run));
  }

  private static List<Store> stores(String names) {
    return Stream.of(names.split(" ", -1)).map(Store::new).toList();
  }
}
