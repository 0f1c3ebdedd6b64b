/**
 * Internal, not API. Sorted files, which are format version 2: immutable, and laid out for point
 * reads and for scans in both directions. Depends on the contract, and may change in any release;
 * the bytes are promised, the classes are not.
 */
@NullMarked
package io.alderstate.sorted;

import org.jspecify.annotations.NullMarked;
