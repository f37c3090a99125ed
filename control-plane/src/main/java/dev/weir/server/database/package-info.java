/** What all tables share, on H2 and on PostgreSQL. */
@NullMarked
package dev.weir.server.database;

import org.jspecify.annotations.NullMarked;
