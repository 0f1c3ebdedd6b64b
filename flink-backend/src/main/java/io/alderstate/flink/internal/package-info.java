/**
 * Internal. The keyed backend of one task, put together from {@code state} (the tree's contents)
 * and {@code checkpoint} (their way to storage and back).
 */
@NullMarked
package io.alderstate.flink.internal;

import org.jspecify.annotations.NullMarked;
