package io.alderstate.kafka.parallel;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.streams.errors.ErrorHandlerContext;
import org.apache.kafka.streams.errors.ProcessingExceptionHandler;
import org.apache.kafka.streams.processor.api.Record;

/** Skips every failed record, and writes all it was told about it to a dead letter topic. */
public final class DeadLetters implements ProcessingExceptionHandler {
  /** Stands in for the topic before Kafka 4.2. */
  static final Queue<String> UNSENT = new ConcurrentLinkedQueue<>();

  @Override
  public Response handleError(ErrorHandlerContext context, Record<?, ?> record, Exception e) {
    byte[] letter = letter(context, record, e).getBytes(UTF_8);
    return Response.resume(List.of(new ProducerRecord<>("dead", letter)));
  }

  @Override
  @SuppressWarnings("deprecation")
  public ProcessingHandlerResponse handle(
      ErrorHandlerContext context, Record<?, ?> record, Exception e) {
    UNSENT.add(letter(context, record, e));
    return ProcessingHandlerResponse.CONTINUE;
  }

  @Override
  public void configure(Map<String, ?> settings) {}

  private static String letter(ErrorHandlerContext context, Record<?, ?> record, Exception e) {
    return "%s %s@%d %d %s=%s %s %s"
        .formatted(
            context.processorNodeId(),
            context.topic(),
            context.offset(),
            context.timestamp(),
            record.key(),
            record.value(),
            e.getClass().getSimpleName(),
            new String(context.headers().lastHeader("origin").value(), UTF_8));
  }
}
