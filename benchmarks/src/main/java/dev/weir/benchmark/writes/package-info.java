/** Compares ways from Flink into DynamoDB, against a model of the server. */
@NullMarked
package dev.weir.benchmark.writes;

import org.jspecify.annotations.NullMarked;
