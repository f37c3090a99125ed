/** The control plane: a REST service that deploys SQL pipelines to Managed Flink. */
@NullMarked
package dev.weir.server;

import org.jspecify.annotations.NullMarked;
