/** How fast the planner answers, and whether it keeps what it should not. */
@NullMarked
package dev.weir.benchmark.plans;

import org.jspecify.annotations.NullMarked;
