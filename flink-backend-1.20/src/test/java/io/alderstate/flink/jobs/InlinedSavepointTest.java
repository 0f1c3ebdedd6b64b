package io.alderstate.flink.jobs;

import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Locale;
import org.apache.flink.api.common.JobID;
import org.apache.flink.core.execution.SavepointFormatType;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Leaves in {@code target/savepoints} the kind of file that {@code SavepointOfFlink120Test} has as
 * its fixtures.
 */
class InlinedSavepointTest extends CountingJobs {
  @ParameterizedTest
  @EnumSource(SavepointFormatType.class)
  void metadataAloneRestoresTheJob(SavepointFormatType format) throws Exception {
    JobID id =
        runUntilPaused(
            job.pausingAt(700), "alder", 2, "execution.checkpointing.data-inline-threshold", "1mb");
    Path metadata = Path.of(URI.create(stop(id, format))).resolve("_metadata");
    Path kept =
        Path.of("target", "savepoints", format.name().toLowerCase(Locale.ROOT) + "-savepoint");
    Files.copy(
        metadata,
        Files.createDirectories(kept).resolve("_metadata"),
        StandardCopyOption.REPLACE_EXISTING);

    finish(job, "alder", 3, RESTORE_FROM, kept.toUri().toString());
  }
}
