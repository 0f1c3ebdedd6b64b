package io.alderstate.kafka.internal.data;

/**
 * One value of a key in a versioned store.
 *
 * @param validTo the time of the next version, or {@link VersionedData#LATEST}
 */
@SuppressWarnings("ArrayRecordComponent") // Carries an array one way and is never compared.
public record Version(byte[] value, long validFrom, long validTo) {}
