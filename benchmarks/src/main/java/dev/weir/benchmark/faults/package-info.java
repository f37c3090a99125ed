/** Long runs of the whole pipeline under faults. */
@NullMarked
package dev.weir.benchmark.faults;

import org.jspecify.annotations.NullMarked;
