/** What people read on a terminal. */
@NullMarked
package dev.weir.cli.text;

import org.jspecify.annotations.NullMarked;
