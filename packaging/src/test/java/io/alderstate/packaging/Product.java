package io.alderstate.packaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** A module that users depend on, and the jars that this build made of it. */
record Product(String directory, String moduleName, List<String> publicPackages) {
  static final String VERSION = System.getProperty("alder.version");

  static List<Product> all() {
    return List.of(
        new Product(
            "statestore", "io.alderstate", List.of("io.alderstate", "io.alderstate.collect")),
        new Product("kafka-store", "io.alderstate.kafka", List.of("io.alderstate.kafka")),
        new Product("flink-backend", "io.alderstate.flink", List.of("io.alderstate.flink")),
        new Product("flink-backend-1.20", "io.alderstate.flink", List.of("io.alderstate.flink")));
  }

  Path file(String name) {
    return Path.of("..", directory, name);
  }

  /** Returns the jar with a suffix such as {@code "-sources"}, or none. */
  Path jar(String suffix) {
    return file("target/alder-" + directory + "-" + VERSION + suffix + ".jar");
  }

  List<String> entries(String suffix) throws IOException {
    try (ZipFile jar = new ZipFile(jar(suffix).toFile())) {
      return jar.stream().map(ZipEntry::getName).sorted().toList();
    }
  }

  String text(String suffix, String entry) throws IOException {
    try (ZipFile jar = new ZipFile(jar(suffix).toFile())) {
      ZipEntry found = jar.getEntry(entry);
      if (found == null) {
        throw new IOException(jar.getName() + " has no " + entry);
      }
      return new String(jar.getInputStream(found).readAllBytes(), UTF_8);
    }
  }

  /** Returns the binary names of all classes, public or not. */
  List<String> classes() throws IOException {
    return entries("").stream()
        .filter(entry -> entry.endsWith(".class"))
        .map(entry -> entry.substring(0, entry.lastIndexOf('.')).replace('/', '.'))
        .toList();
  }

  List<String> internalPackages() throws IOException {
    return classes().stream()
        .map(Product::packageOf)
        .distinct()
        .filter(name -> !publicPackages.contains(name))
        .toList();
  }

  static String packageOf(String className) {
    return className.substring(0, className.lastIndexOf('.'));
  }

  @Override
  public String toString() {
    return directory;
  }
}
