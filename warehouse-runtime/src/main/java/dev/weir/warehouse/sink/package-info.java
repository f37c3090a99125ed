/** The connector weir-dimensions, which writes routed rows to their stores. */
@NullMarked
package dev.weir.warehouse.sink;

import org.jspecify.annotations.NullMarked;
