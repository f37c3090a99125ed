/** Opens JDBC connections. */
@NullMarked
package dev.weir.warehouse.jdbc;

import org.jspecify.annotations.NullMarked;
