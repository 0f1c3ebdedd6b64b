package io.alderstate.flink.testing;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;

/**
 * Leaves one of Alder's own tests out on Flink 1.20. A test that does not even compile there is in
 * {@code src/test/flink-2}.
 */
@Tag("flink-2")
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
public @interface NeedsFlink2 {
  /** What Flink 1.20 lacks. */
  String value();
}
