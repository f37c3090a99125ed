/** Reads the real Iceberg tables of a script from Glue and S3, and gives them to its plan. */
@NullMarked
package dev.weir.server.lake;

import org.jspecify.annotations.NullMarked;
