package io.alderstate.comparisons.kafka.job;

import io.alderstate.comparisons.trial.Feed;
import io.alderstate.comparisons.trial.Leg;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.streams.processor.api.ContextualFixedKeyProcessor;
import org.apache.kafka.streams.processor.api.FixedKeyRecord;

/**
 * The first processor of a measured topology: it holds the stream thread until the feed is open.
 */
final class Gate extends ContextualFixedKeyProcessor<byte[], byte[], byte[]> {
  private final Feed feed;
  private final long events;
  private final Runnable onWait;
  private final AtomicBoolean commitWanted;

  Gate(Feed feed, long events, Runnable onWait, AtomicBoolean commitWanted) {
    this.feed = feed;
    this.events = events;
    this.onWait = onWait;
    this.commitWanted = commitWanted;
  }

  @Override
  public void process(FixedKeyRecord<byte[], byte[]> event) {
    long position = context().recordMetadata().orElseThrow().offset();
    if (position >= events) {
      return; // The rest of the topic is not for this run of the application.
    }
    while (!feed.isOpenFor(position)) {
      onWait.run();
      feed.opening(position).join();
    }
    if (commitWanted.get()) {
      commitWanted.set(false);
      context().commit();
    }
    Leg leg = feed.admit(position);
    context().forward(event);
    if (leg.isPaced()) {
      leg.processed(position);
    }
    if (leg.isLast(position)) {
      leg.complete();
    }
  }
}
