/** Compares what a script declares with a real Iceberg table, and evolves the table by name. */
@NullMarked
package dev.weir.runtime.iceberg.shape;

import org.jspecify.annotations.NullMarked;
