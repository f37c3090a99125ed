/** Real servers that run as they are: Kafka and S3Proxy. */
@NullMarked
package dev.weir.sandbox.server;

import org.jspecify.annotations.NullMarked;
