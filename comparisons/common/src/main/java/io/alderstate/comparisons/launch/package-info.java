/** Starts the JVMs that comparisons run in, and turns failures into messages and exit codes. */
@NullMarked
package io.alderstate.comparisons.launch;

import org.jspecify.annotations.NullMarked;
