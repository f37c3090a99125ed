/** What the gate and the blocking function share: retries, the error policy and the metrics. */
@NullMarked
package dev.weir.runtime.write;

import org.jspecify.annotations.NullMarked;
