/** What the packages for Iceberg share, and what Iceberg needs to run where Flink has no Hadoop. */
@NullMarked
package dev.weir.runtime.iceberg;

import org.jspecify.annotations.NullMarked;
