/** Pipelines and their immutable revisions. */
@NullMarked
package dev.weir.server.pipeline;

import org.jspecify.annotations.NullMarked;
