/** The connector weir-table-poll, which reads a small MySQL table again and again. */
@NullMarked
package dev.weir.warehouse.poll;

import org.jspecify.annotations.NullMarked;
