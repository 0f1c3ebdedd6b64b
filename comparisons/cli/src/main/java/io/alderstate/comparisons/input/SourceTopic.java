package io.alderstate.comparisons.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.alderstate.comparisons.counting.EventFile;
import io.alderstate.comparisons.launch.ComparisonException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.function.Consumer;
import org.apache.kafka.common.TopicPartition;

/** Reads the keys and timestamps of a user's topic into an {@link EventFile}. */
public final class SourceTopic {
  /** After so many records without an event, the rest of the topic is not waited for. */
  private static final long HOPELESS_RECORDS = 1_000_000;

  /** The year 5138. A later timestamp is in microseconds or nanoseconds. */
  private static final long TOO_LATE_MILLIS = 100_000_000_000_000L;

  /** Leads a key that is given in Base64. */
  private static final String BINARY = "\u0001";

  private final TopicOptions options;
  private final long limit;
  private long copied;
  private long keyless;
  private long timeless;
  private long small;

  private SourceTopic(TopicOptions options, long limit) {
    this.options = options;
    this.limit = limit;
  }

  /**
   * Writes the oldest {@code limit} events of the topic to {@code target}.
   *
   * @param notices takes what the user should know about a topic that was read all the same
   * @throws ComparisonException with the cause, and without any text of the client's settings
   */
  public static EventFile read(
      TopicOptions options, long limit, Path target, Consumer<String> notices) throws IOException {
    SourceTopic topic = new SourceTopic(options, limit);
    SourceClient client = new SourceClient(options);
    try (EventFile.Writer events = new EventFile.Writer(target);
        var consumer = client.open()) {
      String name = requireNonNull(options.name);
      List<TopicPartition> partitions =
          consumer.partitionsFor(name).stream()
              .map(found -> new TopicPartition(name, found.partition()))
              .toList();
      if (partitions.isEmpty()) {
        throw topic.failure("There is no such topic. Check --topic.");
      }
      OldestFirst records = new OldestFirst(consumer, partitions, client.timeout());
      topic.copy(records, events);
      topic.conclude(notices);
      if (topic.copied == limit && records.next() != null) {
        notices.accept(
            "Took the oldest " + Counts.of(limit, "event") + " of the topic; --events takes more.");
      }
      return events.finish();
    } catch (ComparisonException explained) {
      throw explained;
    } catch (RuntimeException failure) {
      throw client.explain(failure);
    }
  }

  private void copy(OldestFirst records, EventFile.Writer events) throws IOException {
    while (copied < limit && (copied > 0 || keyless + timeless < HOPELESS_RECORDS)) {
      OldestFirst.Item record = records.next();
      if (record == null) {
        return;
      }
      byte[] key = record.key();
      if (key == null) {
        keyless++;
      } else if (record.time() < 0) {
        timeless++;
      } else if (key.length > InputFile.MAX_KEY_CHARS) {
        throw failure(record, "a key of more than " + InputFile.MAX_KEY_CHARS + " bytes");
      } else if (record.time() >= TOO_LATE_MILLIS) {
        throw failure(record, "the timestamp " + record.time() + ", which is not in milliseconds");
      } else {
        events.add(text(key), record.time());
        copied++;
        small += record.time() < EpochTimes.SMALL_MILLIS ? 1 : 0;
      }
    }
  }

  private void conclude(Consumer<String> notices) {
    if (copied == 0) {
      throw failure(
          keyless + timeless == 0
              ? "It is empty, or its records are in transactions that have not committed."
              : "None of %s has %s. To count by a field of the values, give a dump of the topic to --input."
                  .formatted(
                      Counts.of(keyless + timeless, "record"),
                      timeless == 0 ? "a key" : "a key and a timestamp"));
    }
    if (keyless > 0) {
      notices.accept("Skipped " + Counts.of(keyless, "record") + " with no key.");
    }
    if (timeless > 0) {
      notices.accept("Skipped " + Counts.of(timeless, "record") + " with no timestamp.");
    }
    if (small > 0) {
      notices.accept(
          "In "
              + Counts.of(small, "record")
              + " the timestamp is a small number, which falls near 1970. The producer may have written seconds.");
    }
  }

  /** Kafka tells keys apart by their bytes, so different bytes always give different text. */
  private static String text(byte[] key) {
    String text = new String(key, UTF_8);
    boolean plain =
        !text.isEmpty() && !text.startsWith(BINARY) && Arrays.equals(text.getBytes(UTF_8), key);
    return plain ? text : BINARY + Base64.getEncoder().withoutPadding().encodeToString(key);
  }

  private ComparisonException failure(OldestFirst.Item record, String fault) {
    return failure(
        "The record at offset %d of partition %d has %s. Give a dump of the topic to --input, and choose the fields there."
            .formatted(record.offset(), record.partition().partition(), fault));
  }

  private ComparisonException failure(String problem) {
    return new ComparisonException("Cannot read " + options.describe() + ". " + problem);
  }
}
