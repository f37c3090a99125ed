/** Keeps an eye on all pipelines between operations. Only the leading replica does. */
@NullMarked
package dev.weir.server.watch;

import org.jspecify.annotations.NullMarked;
