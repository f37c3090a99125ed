/** The sandbox with a control plane in front of it. */
@NullMarked
package dev.weir.cli.stack;

import org.jspecify.annotations.NullMarked;
