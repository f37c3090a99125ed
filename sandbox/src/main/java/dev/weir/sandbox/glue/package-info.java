/** A stand-in for the Glue Data Catalog. */
@NullMarked
package dev.weir.sandbox.glue;

import org.jspecify.annotations.NullMarked;
