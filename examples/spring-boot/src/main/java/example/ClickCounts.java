package example;

import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.KTable;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.Produced;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.kafka.annotation.EnableKafkaStreams;

/** Counts the clicks of each user. Only application.properties says where the counts are kept. */
@SpringBootApplication
@EnableKafkaStreams
public class ClickCounts {
  public static void main(String[] args) {
    SpringApplication.run(ClickCounts.class, args);
  }

  @Bean
  KTable<String, Long> counts(StreamsBuilder builder) {
    KTable<String, Long> counts =
        builder.stream("clicks", Consumed.with(Serdes.String(), Serdes.String()))
            .groupByKey()
            .count(Materialized.as("counts"));
    counts
        .toStream()
        .mapValues(count -> Long.toString(count))
        .to("clicks-per-user", Produced.with(Serdes.String(), Serdes.String()));
    return counts;
  }
}
