package io.alderstate.flink.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.tools.ToolProvider;

/** The classes of one release of a job, so that the next can have other fields. */
public final class JobJar {
  private final ClassLoader loader;

  /** Compiles public classes, given by name and by what follows the name. */
  public JobJar(Path directory, Map<String, String> classes) throws IOException {
    Path folder = Files.createTempDirectory(directory, "job");
    List<String> arguments = new ArrayList<>(List.of("-proc:none", "-cp", folder.toString()));
    for (Map.Entry<String, String> type : classes.entrySet()) {
      Path source = folder.resolve(type.getKey() + ".java");
      Files.writeString(source, "public class " + type.getKey() + " " + type.getValue());
      arguments.add(source.toString());
    }
    String[] command = arguments.toArray(String[]::new);
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, command)).isZero();
    loader = new URLClassLoader(new URL[] {folder.toUri().toURL()}, getClass().getClassLoader());
  }

  /** Opens a task of this release. As in Flink, its thread gets the job's class loader. */
  public Task.Builder runs(Task.Builder task) {
    Thread.currentThread().setContextClassLoader(loader);
    return task.userCode(loader);
  }

  @SuppressWarnings("unchecked")
  public Class<Object> type(String name) throws ClassNotFoundException {
    return (Class<Object>) loader.loadClass(name);
  }

  /** Returns an object with those of the fields set that its class has. */
  public Object create(String name, Map<String, ?> fields) throws ReflectiveOperationException {
    Object object = type(name).getConstructor().newInstance();
    for (var field : type(name).getFields()) {
      if (fields.containsKey(field.getName())) {
        field.set(object, fields.get(field.getName()));
      }
    }
    return object;
  }
}
