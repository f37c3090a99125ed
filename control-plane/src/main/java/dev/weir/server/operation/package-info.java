/** Operations: work that takes time, saved before it acts and readable at a URL. */
@NullMarked
package dev.weir.server.operation;

import org.jspecify.annotations.NullMarked;
