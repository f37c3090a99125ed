/** Local AWS, Flink and Kafka on loopback. {@link dev.weir.sandbox.Sandbox} starts them all. */
@NullMarked
package dev.weir.sandbox;

import org.jspecify.annotations.NullMarked;
