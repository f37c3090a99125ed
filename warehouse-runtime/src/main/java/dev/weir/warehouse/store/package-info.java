/** The stores of dimension tables. */
@NullMarked
package dev.weir.warehouse.store;

import org.jspecify.annotations.NullMarked;
