package io.alderstate.comparisons.kafka.job;

import static java.util.stream.Collectors.toMap;

import io.alderstate.comparisons.report.Kind;
import io.alderstate.comparisons.report.Reading;
import io.alderstate.comparisons.trial.Outcome;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.TopicPartition;

/** Counts what a closed application has sent without transactions, by its topics' end offsets. */
final class SentRecords {
  private SentRecords() {}

  static String outputTopic(String applicationId) {
    return applicationId + "-output";
  }

  static List<Reading> perEvent(Admin admin, String applicationId, long events)
      throws ExecutionException, InterruptedException {
    Map<TopicPartition, OffsetSpec> ends =
        admin.listTopics().names().get().stream()
            .filter(topic -> topic.startsWith(applicationId + "-"))
            .collect(toMap(topic -> new TopicPartition(topic, 0), topic -> OffsetSpec.latest()));
    double changelog = 0;
    double output = 0;
    for (var end : admin.listOffsets(ends).all().get().entrySet()) {
      if (end.getKey().topic().equals(outputTopic(applicationId))) {
        output += (double) end.getValue().offset();
      } else {
        changelog += (double) end.getValue().offset();
      }
    }
    return List.of(
        new Reading(Outcome.CHANGELOG_RECORDS, changelog / events, "per event", Kind.SIZE),
        new Reading(Outcome.OUTPUT_RECORDS, output / events, "per event", Kind.SIZE));
  }
}
