/** Real Flink clusters, one for each run of an application, set up as Managed Flink sets them. */
@NullMarked
package dev.weir.sandbox.flink;

import org.jspecify.annotations.NullMarked;
