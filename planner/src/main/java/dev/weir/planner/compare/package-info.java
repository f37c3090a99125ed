/** Says what one script does with another's state. */
@NullMarked
package dev.weir.planner.compare;

import org.jspecify.annotations.NullMarked;
