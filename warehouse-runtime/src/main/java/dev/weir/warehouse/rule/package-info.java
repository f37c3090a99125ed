/**
 * Reads what users give: the rules, and Maxwell's records. It needs no Flink cluster and no store.
 */
@NullMarked
package dev.weir.warehouse.rule;

import org.jspecify.annotations.NullMarked;
