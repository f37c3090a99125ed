/** The entry points of the runtime JAR. */
@NullMarked
package dev.weir.runtime;

import org.jspecify.annotations.NullMarked;
