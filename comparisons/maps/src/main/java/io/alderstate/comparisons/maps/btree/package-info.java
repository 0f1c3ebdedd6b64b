/** {@code comparisons/run bench btree}: the default engine against the JDK's maps and RocksDB. */
@NullMarked
package io.alderstate.comparisons.maps.btree;

import org.jspecify.annotations.NullMarked;
