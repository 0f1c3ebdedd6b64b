/**
 * Settings and background threads, shared by the packages below. Nothing in {@code internal} is
 * API: it may change in any release.
 */
@NullMarked
package io.alderstate.kafka.internal;

import org.jspecify.annotations.NullMarked;
