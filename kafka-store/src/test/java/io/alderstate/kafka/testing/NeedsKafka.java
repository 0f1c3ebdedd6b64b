package io.alderstate.kafka.testing;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.junit.jupiter.api.extension.ConditionEvaluationResult;
import org.junit.jupiter.api.extension.ExecutionCondition;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.platform.commons.support.AnnotationSupport;

/** Marks a test of a feature that Kafka has only from this release on. */
@Retention(RetentionPolicy.RUNTIME)
@ExtendWith(NeedsKafka.Condition.class)
public @interface NeedsKafka {
  String value();

  /** Skips the test on an older release. */
  final class Condition implements ExecutionCondition {
    @Override
    public ConditionEvaluationResult evaluateExecutionCondition(ExtensionContext context) {
      return AnnotationSupport.findAnnotation(context.getElement(), NeedsKafka.class)
          .filter(needs -> !KafkaRelease.isAtLeast(needs.value()))
          .map(needs -> ConditionEvaluationResult.disabled("needs Kafka " + needs.value()))
          .orElse(ConditionEvaluationResult.enabled("Kafka has the feature"));
    }
  }
}
