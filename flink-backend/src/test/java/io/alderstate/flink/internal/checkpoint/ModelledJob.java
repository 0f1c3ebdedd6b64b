package io.alderstate.flink.internal.checkpoint;

import io.alderstate.flink.testing.States;
import io.alderstate.flink.testing.Task;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.flink.runtime.state.KeyGroupedInternalPriorityQueue;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.StateBackend;
import org.apache.flink.streaming.api.operators.TimerHeapInternalTimer;
import org.apache.flink.util.IOUtils;

/** The tasks of one operator, beside a plain map of what they should hold. */
final class ModelledJob implements AutoCloseable {
  private static final int KEYS = 60;

  final List<Task> tasks = new ArrayList<>();

  /** What each key holds, by "kind/key". Absent means empty. */
  private final Map<String, List<Long>> model;

  private final Map<Task, KeyGroupedInternalPriorityQueue<TimerHeapInternalTimer<String, String>>>
      timers = new HashMap<>();

  ModelledJob(
      StateBackend backend,
      int parallelism,
      List<KeyedStateHandle> handles,
      Map<String, List<Long>> model)
      throws Exception {
    this.model = new HashMap<>(model);
    for (int i = 0; i < parallelism; i++) {
      tasks.add(Task.on(backend).subtask(i, parallelism).restore(handles));
    }
  }

  Map<String, List<Long>> model() {
    return Map.copyOf(model);
  }

  /** Tasks meet their states in random order, and so number them differently. */
  void write(Random random) throws Exception {
    int key = random.nextInt(KEYS);
    Task task = ownerOf(key).key(key);
    String kind = List.of("value", "list", "map", "timers").get(random.nextInt(4));
    List<Long> held = new ArrayList<>(model.getOrDefault(kind + "/" + key, List.of()));
    long next = random.nextLong();
    if (random.nextInt(5) == 0) {
      clear(task, kind, key, held);
      held.clear();
    } else if (kind.equals("value")) {
      task.value().update(next);
      held = List.of(next);
    } else {
      switch (kind) {
        case "list" -> task.list().add(next);
        case "map" -> task.map().put(held.size(), next);
        default -> timersOf(task).add(States.timer(next, key));
      }
      held.add(next);
    }
    model.put(kind + "/" + key, kind.equals("timers") ? held.stream().sorted().toList() : held);
    model.values().removeIf(List::isEmpty);
  }

  /** Reads all that the tasks hold, in the model's form. It uses up the timers. */
  Map<String, List<Long>> read() throws Exception {
    Map<String, List<Long>> found = new HashMap<>();
    for (int key = 0; key < KEYS; key++) {
      Task task = ownerOf(key).key(key);
      found.put("value/" + key, Stream.ofNullable(task.value().value()).toList());
      found.put("list/" + key, States.elements(task.list().get()));
      found.put("map/" + key, States.elements(task.map().values()));
    }
    for (Task task : tasks) {
      for (var timer : States.drain(timersOf(task))) {
        found
            .computeIfAbsent("timers/" + timer.getKey(), key -> new ArrayList<>())
            .add(timer.getTimestamp());
      }
    }
    found.values().removeIf(List::isEmpty);
    return found;
  }

  @Override
  public void close() throws Exception {
    IOUtils.closeAll(tasks);
  }

  private void clear(Task task, String kind, int key, List<Long> held) throws Exception {
    switch (kind) {
      case "value" -> task.value().clear();
      case "list" -> task.list().clear();
      case "map" -> task.map().clear();
      default -> held.forEach(time -> timersOf(task).remove(States.timer(time, key)));
    }
  }

  private KeyGroupedInternalPriorityQueue<TimerHeapInternalTimer<String, String>> timersOf(
      Task task) {
    return timers.computeIfAbsent(task, absent -> States.timers(task.backend));
  }

  private Task ownerOf(int key) {
    return tasks.stream().filter(task -> task.owns(key, Task.KEY_GROUPS)).findAny().orElseThrow();
  }
}
