/**
 * The adapter that fills the {@link dev.weir.runtime.model.PlanModel} from the planner of Flink
 * 1.20. Another version of Flink needs another package like this one.
 */
@NullMarked
package dev.weir.runtime.flink.plan;

import org.jspecify.annotations.NullMarked;
