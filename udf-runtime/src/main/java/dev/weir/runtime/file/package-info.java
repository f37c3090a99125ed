/** Reads CSV and JSON Lines as people and spreadsheets save them, and passes no row over. */
@NullMarked
package dev.weir.runtime.file;

import org.jspecify.annotations.NullMarked;
