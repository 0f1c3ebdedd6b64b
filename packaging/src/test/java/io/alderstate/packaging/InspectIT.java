package io.alderstate.packaging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class InspectIT {
  @Test
  void theJarAloneReadsCompressedState() throws Exception {
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-jar",
                Product.all().get(0).jar("").toString(),
                "inspect",
                "../kafka-store/src/test/resources/snapshots/v2-lz4")
            .redirectErrorStream(true)
            .start();

    assertThat(new String(process.getInputStream().readAllBytes(), UTF_8))
        .contains("Verified 5 of 5 snapshots");
    assertThat(process.waitFor()).isZero();
  }
}
