/** From a script and its settings to one Flink job. */
@NullMarked
package dev.weir.runtime.script;

import org.jspecify.annotations.NullMarked;
