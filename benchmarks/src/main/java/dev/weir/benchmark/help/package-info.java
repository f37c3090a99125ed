/** How soon the command answers. */
@NullMarked
package dev.weir.benchmark.help;

import org.jspecify.annotations.NullMarked;
