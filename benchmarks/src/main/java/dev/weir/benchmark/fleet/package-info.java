/** The control plane in charge of many pipelines. */
@NullMarked
package dev.weir.benchmark.fleet;

import org.jspecify.annotations.NullMarked;
