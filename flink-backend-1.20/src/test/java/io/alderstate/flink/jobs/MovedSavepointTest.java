package io.alderstate.flink.jobs;

import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.flink.api.common.JobID;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.util.FileUtils;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What this leaves in {@code target/savepoints} is what {@link SavepointOfFlink120Test} keeps. */
class MovedSavepointTest extends CountingJobs {
  @ParameterizedTest
  @EnumSource(SavepointFormatType.class)
  void restoresFromAnotherFolder(SavepointFormatType format) throws Exception {
    JobID id =
        runUntilPaused(
            job.pausingAt(700), "alder", 2, "execution.checkpointing.data-inline-threshold", "1mb");
    Path moved =
        Path.of("target", "savepoints", format.name().toLowerCase(Locale.ROOT) + "-savepoint");
    FileUtils.deleteDirectory(moved.toFile());
    Files.createDirectories(moved);
    try (Stream<Path> files = Files.list(Path.of(URI.create(stop(id, format))))) {
      for (Path file : files.toList()) {
        Files.move(file, moved.resolve(file.getFileName()));
      }
    }

    finish(job, "alder", 3, RESTORE_FROM, moved.toUri().toString());
  }
}
