/** What the benchmarks against a model of DynamoDB share. */
@NullMarked
package dev.weir.benchmark.model;

import org.jspecify.annotations.NullMarked;
