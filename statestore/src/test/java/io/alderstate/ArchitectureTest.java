package io.alderstate;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses SOURCE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.alderstate");

  @Test
  void dependsOnTheJdkAlone() {
    classes()
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage("io.alderstate..", "java..", "org.jspecify..")
        .check(SOURCE);
  }

  @Test
  void filesKnowNothingOfMemoryAndNoEngineKnowsOfFiles() {
    layeredArchitecture()
        .consideringAllDependencies()
        .layer("inspect")
        .definedBy("io.alderstate.inspect")
        .layer("tiered")
        .definedBy("io.alderstate.tiered")
        .layer("runs")
        .definedBy("io.alderstate.runs")
        .layer("sorted")
        .definedBy("io.alderstate.sorted")
        .whereLayer("inspect")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("tiered")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("runs")
        .mayOnlyBeAccessedByLayers("tiered", "inspect")
        .whereLayer("sorted")
        .mayOnlyBeAccessedByLayers("tiered", "runs", "inspect")
        .check(SOURCE);
  }

  @Test
  void noEngineKnowsAnother() {
    slices().matching("io.alderstate.engine.(*)").should().notDependOnEachOther().check(SOURCE);
  }

  @Test
  void onlyTheListOfEnginesKnowsAnEngine() {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.alderstate.engine.*")
        .and()
        .doNotBelongToAnyOf(Engine.class)
        .should()
        .dependOnClassesThat()
        .resideInAPackage("io.alderstate.engine.*")
        .check(SOURCE);
  }
}
