/**
 * Keeps an Iceberg table fast and small from inside the job that writes it: when compaction, expiry
 * and orphan removal run, and what they report.
 */
@NullMarked
package dev.weir.runtime.iceberg.upkeep;

import org.jspecify.annotations.NullMarked;
