package io.alderstate.flink.jobs;

import io.alderstate.flink.testing.Await;
import io.alderstate.flink.testing.Backends;
import io.alderstate.flink.testing.Jvms;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.runtime.entrypoint.StandaloneSessionClusterEntrypoint;
import org.apache.flink.runtime.taskexecutor.TaskManagerRunner;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/** A JobManager and TaskManagers in JVMs of their own, with Flink and chosen jars in "lib". */
final class StandaloneCluster implements AutoCloseable {
  private static final int HEAP_MIB = 512;

  private final Path folder;
  private final List<String> classPath = new ArrayList<>();
  private final List<Process> processes = new ArrayList<>();
  private final int restPort = freePort();

  StandaloneCluster(Path folder, List<Path> lib) throws IOException {
    this.folder = Files.createDirectories(folder);
    Jvms.testClassPath().stream().filter(StandaloneCluster::isFlinks).forEach(classPath::add);
    lib.forEach(jar -> classPath.add(jar.toString()));

    // Flink's start scripts would derive the memory sizes.
    Configuration config = Clusters.onLoopback();
    config.addAll(
        Backends.config(
            "jobmanager.rpc.port", String.valueOf(freePort()),
            "rest.port", String.valueOf(restPort),
            "io.tmp.dirs", folder.toString(),
            "web.tmpdir", folder.toString(),
            "heartbeat.interval", "1s",
            "taskmanager.numberOfTaskSlots", "1",
            "taskmanager.cpu.cores", "1",
            "taskmanager.memory.task.heap.size", "256m",
            "taskmanager.memory.task.off-heap.size", "0b",
            "taskmanager.memory.framework.heap.size", "128m",
            "taskmanager.memory.framework.off-heap.size", "128m",
            "taskmanager.memory.network.min", "16m",
            "taskmanager.memory.network.max", "16m",
            "taskmanager.memory.managed.size", "1m",
            "taskmanager.memory.jvm-metaspace.size", "256m",
            "taskmanager.memory.jvm-overhead.min", "192m",
            "taskmanager.memory.jvm-overhead.max", "192m"));
    Files.write(
        folder.resolve("config.yaml"),
        config.toMap().entrySet().stream().map(e -> e.getKey() + ": " + e.getValue()).toList());
  }

  void start(int taskManagers) throws Exception {
    start(taskManagers, HEAP_MIB);
  }

  void start(int taskManagers, int theirHeapMib) throws Exception {
    launch(StandaloneSessionClusterEntrypoint.class, HEAP_MIB);
    // A TaskManager that finds no JobManager waits ten seconds before it tries again.
    Await.until("the JobManager listens", this::isListening);
    for (int i = 0; i < taskManagers; i++) {
      launch(TaskManagerRunner.class, theirHeapMib);
    }
  }

  StreamExecutionEnvironment environment(Configuration config, Path jobJar) {
    return StreamExecutionEnvironment.createRemoteEnvironment(
            Clusters.LOOPBACK, restPort, config, jobJar.toString())
        .setParallelism(1);
  }

  /** Sends SIGKILL to one of this cluster's processes. */
  void kill(long pid) throws InterruptedException {
    Process victim = processes.stream().filter(p -> p.pid() == pid).findAny().orElseThrow();
    victim.destroyForcibly().waitFor();
  }

  @Override
  public void close() {
    processes.forEach(process -> process.destroyForcibly().onExit().join());
  }

  private void launch(Class<?> main, int heapMib) throws IOException {
    List<String> options = List.of("-Xmx" + heapMib + "m", "-Djava.io.tmpdir=" + folder);
    processes.add(
        Jvms.command(classPath, options, main, "--configDir", folder.toString())
            .redirectOutput(folder.resolve(processes.size() + ".log").toFile())
            .start());
  }

  private boolean isListening() throws IOException {
    if (!processes.get(0).isAlive()) {
      throw new IOException("The JobManager ended:\n" + Files.readString(folder.resolve("0.log")));
    }
    try (Socket probe = new Socket(InetAddress.getLoopbackAddress(), restPort)) {
      return probe.isConnected();
    } catch (IOException notYet) {
      return false;
    }
  }

  private static boolean isFlinks(String entry) {
    String name = Path.of(entry).getFileName().toString();
    return name.endsWith(".jar") && !name.startsWith("alder-") && !name.endsWith("-tests.jar");
  }

  private static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }
}
