package io.alderstate.comparisons.flink.job;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.alderstate.flink.AlderOptions;
import java.io.BufferedInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.configuration.ConfigurationUtils;

/**
 * The options on this class path. Flink keeps no list of them: nearly all are constants of classes
 * whose names end in {@code Options}, and the rest lie where they are used.
 */
final class DefinedOptions {
  private static final String CLASS = ".class";

  private final List<Path> jars =
      Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
          .map(Path::of)
          .filter(Files::isRegularFile)
          .filter(jar -> jar.getFileName().toString().matches("flink-(?!shaded).*"))
          .toList();
  private final Set<String> keys = new TreeSet<>();
  private final Map<String, String> successors = new HashMap<>();
  private final Set<String> mapPrefixes = new TreeSet<>();

  DefinedOptions() throws IOException {
    addOptionsOf(AlderOptions.class.getName());
    for (Path jar : jars) {
      try (ZipFile zip = new ZipFile(jar.toFile())) {
        zip.stream()
            .map(ZipEntry::getName)
            .filter(
                name -> name.startsWith("org/apache/flink/") && name.endsWith("Options" + CLASS))
            .map(name -> name.substring(0, name.length() - CLASS.length()).replace('/', '.'))
            .forEach(this::addOptionsOf);
      }
    }
  }

  /** The current keys of the {@code Options} classes, in order. */
  Set<String> keys() {
    return Collections.unmodifiableSet(keys);
  }

  /** The key that Flink reads first, if this is a deprecated or fallback key; else itself. */
  String successor(String key) {
    return keys.contains(key) ? key : successors.getOrDefault(key, key);
  }

  /** Takes seconds for a key that no {@code Options} class has. */
  boolean has(String key) throws IOException {
    return keys.contains(successor(key))
        || mapPrefixes.stream().anyMatch(key::startsWith)
        || (key.contains(".") && !key.contains("alder.") && isConstantOfAnyClass(key));
  }

  private void addOptionsOf(String className) {
    try {
      for (Field field : Class.forName(className).getFields()) {
        if (Modifier.isStatic(field.getModifiers())
            && field.get(null) instanceof ConfigOption<?> option) {
          keys.add(option.key());
          option.fallbackKeys().forEach(old -> successors.putIfAbsent(old.getKey(), option.key()));
          if (ConfigurationUtils.canBePrefixMap(option)) {
            mapPrefixes.add(option.key() + ".");
          }
        }
      }
    } catch (ReflectiveOperationException | LinkageError unusable) {
      // Its keys are still found as constants.
    }
  }

  private boolean isConstantOfAnyClass(String key) throws IOException {
    // A class file puts two bytes of length before each constant text.
    String constant = "" + (char) (key.length() >> 8) + (char) (key.length() & 0xFF) + key;
    for (Path jar : jars) {
      try (InputStream in = new BufferedInputStream(Files.newInputStream(jar))) {
        if (holds(in, constant)) {
          return true;
        }
      }
    }
    return false;
  }

  /** The SQL planner is a jar within a jar. */
  private static boolean holds(InputStream jar, String constant) throws IOException {
    ZipInputStream entries = new ZipInputStream(jar);
    for (ZipEntry entry; (entry = entries.getNextEntry()) != null; ) {
      String name = entry.getName();
      if (name.endsWith(".jar")
          ? holds(entries, constant)
          : name.endsWith(CLASS)
              && new String(entries.readAllBytes(), ISO_8859_1).contains(constant)) {
        return true;
      }
    }
    return false;
  }
}
