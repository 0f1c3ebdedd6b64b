package io.alderstate.comparisons.flink.job;

import io.alderstate.comparisons.trial.Feed;
import java.util.concurrent.CompletableFuture;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.lib.NumberSequenceSource;
import org.apache.flink.api.connector.source.lib.util.IteratorSourceReader;
import org.apache.flink.core.io.InputStatus;
import org.apache.flink.util.NumberSequenceIterator;

/**
 * Emits the position of each event when the feed is open for it. One position past the last event
 * keeps the job running until the feed is released, which ends it wherever it is.
 */
final class Positions extends NumberSequenceSource {
  private static final long serialVersionUID = 1;

  private final Link link;

  Positions(Link link, long events) {
    super(0, events);
    this.link = link;
  }

  @Override
  public SourceReader<Long, NumberSequenceSplit> createReader(SourceReaderContext context) {
    return new GatedReader(context, link.feed());
  }

  private static final class GatedReader
      extends IteratorSourceReader<Long, NumberSequenceIterator, NumberSequenceSplit> {
    private final Feed feed;

    GatedReader(SourceReaderContext context, Feed feed) {
      super(context);
      this.feed = feed;
    }

    @Override
    public InputStatus pollNext(ReaderOutput<Long> output) {
      if (iterator == null) {
        return tryMoveToNextSplit();
      }
      if (!feed.isOpenFor(iterator.getCurrent())) {
        return InputStatus.NOTHING_AVAILABLE;
      }
      // Asked last, since a release also opens the feed.
      return feed.isReleased() ? InputStatus.END_OF_INPUT : super.pollNext(output);
    }

    @Override
    public CompletableFuture<Void> isAvailable() {
      return iterator == null ? super.isAvailable() : feed.opening(iterator.getCurrent());
    }
  }
}
