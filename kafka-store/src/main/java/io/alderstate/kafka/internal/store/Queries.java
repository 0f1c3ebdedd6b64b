package io.alderstate.kafka.internal.store;

import java.util.function.Supplier;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.query.FailureReason;
import org.apache.kafka.streams.query.Position;
import org.apache.kafka.streams.query.PositionBound;
import org.apache.kafka.streams.query.Query;
import org.apache.kafka.streams.query.QueryResult;
import org.jspecify.annotations.Nullable;

/** The part of an interactive query (v2) that is the same for every kind of store. */
final class Queries {
  private Queries() {}

  /**
   * Runs a query if the store has reached its bound.
   *
   * @param position what the rows reflect at least; the result takes it over
   * @param answer gives the result, or null if the store does not know the query
   */
  @SuppressWarnings("unchecked") // Each store answers a query with the type that the query names.
  static <R> QueryResult<R> run(
      StateStore store,
      Query<R> query,
      PositionBound bound,
      Position position,
      int partition,
      Supplier<@Nullable QueryResult<?>> answer) {
    QueryResult<R> result;
    try {
      result =
          reaches(position, bound, partition)
              ? (QueryResult<R>) answer.get()
              : QueryResult.notUpToBound(position, bound, partition);
    } catch (RuntimeException e) {
      result = failure(store, query, e);
    }
    if (result == null) {
      result = QueryResult.forUnknownQueryType(query, store);
    }
    result.setPosition(position);
    return result;
  }

  static <R> QueryResult<R> failure(StateStore store, Query<R> query, RuntimeException cause) {
    return QueryResult.forFailure(
        FailureReason.STORE_EXCEPTION,
        "Store \"%s\" failed to answer %s: %s".formatted(store.name(), query, cause));
  }

  private static boolean reaches(Position position, PositionBound bound, int partition) {
    for (String topic : bound.position().getTopics()) {
      Long wanted = bound.position().getPartitionPositions(topic).get(partition);
      Long seen = position.getPartitionPositions(topic).get(partition);
      if (wanted != null && (seen == null || seen < wanted)) {
        return false;
      }
    }
    return true;
  }
}
