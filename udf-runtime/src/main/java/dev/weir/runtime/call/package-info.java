/** The SQL functions that write, and how their arguments become an item. */
@NullMarked
package dev.weir.runtime.call;

import org.jspecify.annotations.NullMarked;
