package io.alderstate.comparisons.kafka.faults;

import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.faults.Damage;
import io.alderstate.comparisons.faults.Disk;
import io.alderstate.comparisons.faults.Fault;
import io.alderstate.comparisons.faults.QuickJvm;
import io.alderstate.comparisons.faults.Rig;
import io.alderstate.comparisons.faults.Target;
import io.alderstate.comparisons.launch.ComparisonException;
import io.alderstate.comparisons.launch.ProcessLog;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * A broker and an application, each in its JVM. From start to start the application goes through
 * every mix of: transactional stores or not, workers or not, and short or long transactions.
 */
public final class KafkaTarget implements Target {
  private static final String LOADED = " loaded ";
  private static final String RELEASED = "released an iterator";

  private final Rig rig;
  private final QuickJvm jvm;
  private final BrokerProcess broker;
  private final Topics topics;
  private final Path stateDirectory;

  private Duration interval = Duration.ZERO;
  private List<String> jvmArgs = List.of();
  private @Nullable Instance instance;
  private int launches;

  public KafkaTarget(Rig rig) throws IOException, ExecutionException, InterruptedException {
    this.rig = rig;
    jvm = new QuickJvm(rig.directory().resolve("lib"));
    broker = new BrokerProcess(rig, jvm.jvm());
    topics = new Topics(rig, broker.address());
    stateDirectory = rig.directory().resolve("state");
  }

  @Override
  public void start(Duration interval, List<String> jvmArgs) throws IOException {
    this.interval = interval;
    this.jvmArgs = jvmArgs;
    launch();
    rig.settle();
  }

  @Override
  public void prepareRestarts() throws IOException, InterruptedException {
    awaitSnapshot(CountingTopology.KEYS);
    rig.halt(instance().process());
    instance().copier().join();
    launch();
    rig.settle();
  }

  @Override
  public List<Fault> faults() {
    List<Fault> faults = new ArrayList<>();
    faults.add(new Fault("kill -9 at a random moment", random -> kill()));
    faults.add(new Fault("kill -9 during a snapshot", random -> killDuringSnapshot()));
    faults.add(new Fault("kill -9 during a restore", this::killDuringRestore));
    faults.add(new Fault("kill -9 of the broker", random -> killBroker()));
    faults.add(new Fault("fenced producer", random -> fence()));
    faults.add(new Fault("full local disk", this::fillDisk));
    for (Damage damage : Damage.values()) {
      faults.add(new Fault(damage + " local snapshot", random -> damageSnapshot(damage, random)));
    }
    faults.add(new Fault("damaged sorted file", this::damageSortedFile));
    return faults;
  }

  @Override
  public Path log() {
    return rig.directory().resolve("application.log");
  }

  @Override
  public List<Path> storage() {
    return List.of(stateDirectory);
  }

  @Override
  public long starts() {
    return new ProcessLog(log(), 0).count(Application.RUNNING);
  }

  @Override
  public String coverage() {
    ProcessLog log = new ProcessLog(log(), 0);
    long loaded = log.count("Archive", LOADED);
    long released = log.count(RELEASED);
    if (launches > 1 && loaded == 0) {
      throw new ComparisonException("FAILED. No restart loaded a snapshot.");
    }
    if (launches == 1 && released == 0) {
      throw new ComparisonException("FAILED. No forgotten iterator was released.");
    }
    return "JVMs started: %d; snapshots loaded: %d; forgotten iterators released: %d."
        .formatted(launches, loaded, released);
  }

  @Override
  public void close() {
    topics.close();
  }

  private boolean kill() throws IOException, InterruptedException {
    instance().kill(rig);
    launch();
    return true;
  }

  /** The evidence is a new sorted file that the dead JVM's snapshot does not have. */
  private boolean killDuringSnapshot() throws IOException, InterruptedException {
    File last = awaitSnapshot(CountingTopology.KEYS).toFile();
    long written = last.lastModified();
    // The files that follow a snapshot at once are those of a merge.
    rig.await("a snapshot to end", Duration.ofMillis(1), () -> last.lastModified() != written);
    rig.pause(interval.toMillis() / 2);
    Path spill = file(CountingTopology.KEYS, ".spill");
    Set<Path> before = Set.copyOf(Disk.files(spill));
    rig.await(
        "a snapshot to begin", Duration.ofMillis(1), () -> !before.containsAll(Disk.files(spill)));
    instance().kill(rig);
    Path linked = file(CountingTopology.KEYS, ".files");
    boolean torn =
        Disk.files(spill).stream()
            .anyMatch(f -> !before.contains(f) && !Files.exists(linked.resolve(f.getFileName())));
    launch();
    return torn;
  }

  /** The evidence is a log in which records were restored, and the task never ran. */
  private boolean killDuringRestore(Random random) throws IOException, InterruptedException {
    instance().kill(rig);
    launch("-D" + Application.SLOW_RESTORE + "=true");
    ProcessLog log = instance().log();
    rig.await("a restore", () -> log.has(Application.RESTORING) || log.has(Application.RUNNING));
    rig.pause(random.nextLong(2 * Application.RESTORE_REST.toMillis()));
    instance().kill(rig);
    boolean unfinished = !log.has(Application.RUNNING);
    launch();
    return unfinished;
  }

  private boolean killBroker() throws IOException {
    broker.killAndRestart();
    return true;
  }

  /** The task closes without a commit, and with writes in its stores that were aborted. */
  private boolean fence() throws ExecutionException, InterruptedException {
    ProcessLog log = ProcessLog.fromNow(log());
    topics.fenceApplication();
    rig.settle();
    return log.has("fenced");
  }

  /** The task must go on, and a restart must find the older snapshot whole. */
  private boolean fillDisk(Random random) throws IOException, InterruptedException {
    Path file = awaitSnapshot(CountingTopology.KEYS);
    ProcessLog log = ProcessLog.fromNow(log());
    Disk.fill(instance().process(), random.nextLong(1, Files.size(file)));
    rig.await("a snapshot to fail", () -> log.has("could not write " + file));
    rig.settle();
    kill();
    rig.settle();
    if (instance().log().has("dropped " + file, "is damaged")) {
      throw new ComparisonException("FAILED. The full disk damaged the older snapshot.");
    }
    return wasLoaded(CountingTopology.KEYS);
  }

  private boolean damageSnapshot(Damage damage, Random random)
      throws IOException, InterruptedException {
    String store = CountingTopology.STORES.get(random.nextInt(CountingTopology.STORES.size()));
    Path file = awaitSnapshot(store);
    instance().kill(rig);
    if (!Files.exists(file)) {
      // A transaction has timed out meanwhile, and Kafka has wiped the task's directory.
      launch();
      return false;
    }
    damage.apply(file, random);
    launch();
    rig.settle();
    if (wasLoaded(store)) {
      throw new ComparisonException("WRONG. The damaged " + file.getFileName() + " was loaded.");
    }
    return damage == Damage.MISSING || instance().log().has("dropped " + file);
  }

  /** A flipped bit is found only after the store has opened, if its block is read at all. */
  private boolean damageSortedFile(Random random) throws IOException, InterruptedException {
    awaitSnapshot(CountingTopology.KEYS);
    instance().kill(rig);
    List<Path> files = Disk.files(file(CountingTopology.KEYS, ".files"));
    if (files.isEmpty()) {
      launch();
      return false;
    }
    Path file = files.get(random.nextInt(files.size()));
    List<Damage> kinds = List.of(Damage.values());
    kinds.get(random.nextInt(kinds.size())).apply(file, random);
    launch();
    rig.settle();
    return instance().log().has(file.getFileName().toString());
  }

  /** Tells whether the JVM loaded the store's snapshot before it first ran. */
  private boolean wasLoaded(String store) {
    return instance()
        .log()
        .text()
        .lines()
        .takeWhile(line -> !line.equals(Application.RUNNING))
        .anyMatch(line -> line.contains('"' + store + '"') && line.contains(LOADED));
  }

  private Path awaitSnapshot(String store) {
    Path file = snapshot(store);
    rig.await("a snapshot of " + store, () -> Files.exists(file));
    return file;
  }

  private Path snapshot(String store) {
    return file(store, ".snapshot");
  }

  private Path file(String store, String ending) {
    return stateDirectory.resolve(Path.of(Application.ID, "0_0", "alder-" + store + ending));
  }

  private void launch(String... moreJvmArgs) throws IOException {
    List<String> options = new ArrayList<>(jvmArgs);
    options.add("-D%s=%b".formatted(Application.TRANSACTIONAL, launches % 2 == 1));
    options.add("-D%s=%b".formatted(Application.WORKERS, launches % 4 < 2));
    options.addAll(List.of(moreJvmArgs));
    // A transaction that outlasts a snapshot gives an aborted write its chance to reach the disk.
    long commitMs = launches % 3 == 0 ? interval.toMillis() / 2 : interval.toMillis() * 3;
    List<String> args =
        List.of(
            broker.address(),
            stateDirectory.toString(),
            Long.toString(interval.toMillis()),
            Long.toString(commitMs));
    instance = Instance.start(rig, jvm, options, args, log());
    launches++;
  }

  private Instance instance() {
    return requireNonNull(instance, "not started");
  }
}
