/**
 * Internal. Every difference between the releases of Flink. The other packages use only what all
 * releases have, and this one depends on no other of Alder's.
 *
 * <p>Flink 1.20 and 2.x differ in constructors and superclasses, so each has a jar of its own. The
 * classes that differ are written once for each: in {@code flink-backend/src/main/flink-2} and in
 * {@code flink-backend-1.20/src/main/java}. So is {@code StateBackendBase}, which must share the
 * package of its public subclass.
 */
@NullMarked
package io.alderstate.flink.internal.compat;

import org.jspecify.annotations.NullMarked;
