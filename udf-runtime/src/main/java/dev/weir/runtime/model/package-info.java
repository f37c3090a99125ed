/**
 * A planned job as plain values, with no class of Flink's. An adapter for one version of Flink
 * fills it, and ids, comparisons and migrations are worked out from it alone. Columns are given by
 * their index in the input, from 0.
 */
@NullMarked
package dev.weir.runtime.model;

import org.jspecify.annotations.NullMarked;
