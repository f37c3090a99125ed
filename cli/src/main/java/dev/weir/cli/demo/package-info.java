/** The click pipeline on sample events. */
@NullMarked
package dev.weir.cli.demo;

import org.jspecify.annotations.NullMarked;
