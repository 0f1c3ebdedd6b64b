package io.alderstate.kafka.internal.parallel;

import io.alderstate.kafka.internal.host.HostTask;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;

/** One record on its way through a worker, and what processing it has caused. */
final class Job<K, V> {
  final @Nullable Object key;
  final Record<K, V> record;
  final RecordMetadata origin;
  final long streamTime;
  final long systemTime;

  /** These are in the tree already, and must reach the changelog whatever else happens. */
  final List<Write> writes = new ArrayList<>();

  /** Calls of the context that only the stream thread may make, in order. */
  final List<Runnable> calls = new ArrayList<>();

  @Nullable Exception failure;

  /** Whether the stream thread has it back from the worker. */
  boolean done;

  /** The time that the worker took. */
  long nanos;

  Job(Record<K, V> input, HostTask task) {
    key = Keys.comparable(input.key());
    // Copies the headers: the original goes on to the parent's other children.
    record = input.withHeaders(input.headers());
    origin = task.origin(record.headers());
    streamTime = task.context().currentStreamTimeMs();
    systemTime = task.context().currentSystemTimeMs();
  }
}
