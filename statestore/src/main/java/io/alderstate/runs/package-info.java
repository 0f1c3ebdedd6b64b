/**
 * Internal, not API. The files of one map, as sorted runs: their directory, how they are written,
 * merged and compacted, and the manifest that names them in a snapshot. Depends on {@code
 * io.alderstate.sorted}, knows nothing of memory, and may change in any release.
 */
@NullMarked
package io.alderstate.runs;

import org.jspecify.annotations.NullMarked;
