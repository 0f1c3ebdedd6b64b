package io.alderstate.kafka.internal.snapshot;

import java.util.Map;
import org.apache.kafka.streams.query.Position;

/**
 * A store's contents together with the changelog offsets that they reflect exactly.
 *
 * @param unproven true if the transaction behind the last record may still be aborted
 * @param changes tells this capture from those of other contents
 */
record Capture(
    CapturedRows rows,
    Position position,
    Map<Integer, Long> nextOffsets,
    boolean unproven,
    long changes,
    long takenAt) {}
