/**
 * Stands between a script and its Iceberg catalogs, so that the script is its tables' wanted shape.
 */
@NullMarked
package dev.weir.runtime.iceberg.catalog;

import org.jspecify.annotations.NullMarked;
