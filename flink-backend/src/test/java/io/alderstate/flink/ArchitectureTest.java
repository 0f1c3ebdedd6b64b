package io.alderstate.flink;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses MAIN =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("io.alderstate.flink");

  @Test
  void knowsNeitherKafkaNorRocksDbNorAnyOneEngine() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "org.apache.kafka..",
            "io.alderstate.kafka..",
            "org.rocksdb..",
            "org.apache.flink.state.rocksdb..",
            "io.alderstate.engine.*..")
        .check(MAIN);
  }

  @Test
  void internalPackagesFormNoCycle() {
    slices().matching("io.alderstate.flink.internal.(*)..").should().beFreeOfCycles().check(MAIN);
  }
}
