package io.alderstate.comparisons.flink.bench;

import java.util.List;
import java.util.stream.LongStream;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Setup;

/** List state that starts with one {@code Long} for each key. */
@SuppressWarnings("NullAway.Init") // The base class's set-up calls load().
public class ListBenchmark extends StateBenchmark {
  private static final List<Long> BATCH =
      LongStream.range(0, 100).map(Keys::valueOf).boxed().toList();

  private ListState<Long> state;

  @Override
  void load() throws Exception {
    state = backend.state(new ListStateDescriptor<>("list", LongSerializer.INSTANCE));
    for (long key = 0; key < keys; key++) {
      backend.setKey(key);
      state.add(Keys.valueOf(key));
    }
  }

  /** Batches would soon fill any heap, so each iteration of that benchmark starts afresh. */
  @Setup(Level.Iteration)
  public void reload() throws Exception {
    if (operation.equals("listAddAll") && order.visits(0) > 0) {
      backend.clear();
      order = new Keys(keys);
      load();
    }
  }

  @Benchmark
  public Iterable<Long> listGet() throws Exception {
    nextKey();
    return state.get();
  }

  @Benchmark
  public long listGetAndIterate() throws Exception {
    nextKey();
    return sum();
  }

  @Benchmark
  public void listUpdate() throws Exception {
    long key = nextKey();
    state.update(List.of(Keys.valueOf(key) + order.round() + 1));
  }

  @Benchmark
  public void listAdd() throws Exception {
    nextNewKey();
    state.add(1L);
  }

  @Benchmark
  public void listAppend() throws Exception {
    nextKey();
    state.add(1L);
  }

  @Benchmark
  public void listAddAll() throws Exception {
    nextKey();
    state.addAll(BATCH);
  }

  @Override
  void verify(long key, int visits) throws Exception {
    long addedByVisit =
        switch (operation) {
          case "listUpdate", "listAppend" -> 1;
          case "listAddAll" -> BATCH.stream().mapToLong(Long::longValue).sum();
          default -> 0;
        };
    backend.setKey(key);
    Keys.check(sum(), Keys.valueOf(key) + visits * addedByVisit);
    backend.setKey(keys + key);
    Keys.check(sum(), operation.equals("listAdd") ? visits : 0);
  }

  private long sum() throws Exception {
    long sum = 0;
    Iterable<Long> elements = state.get();
    if (elements != null) {
      for (long element : elements) {
        sum += element;
      }
    }
    return sum;
  }
}
