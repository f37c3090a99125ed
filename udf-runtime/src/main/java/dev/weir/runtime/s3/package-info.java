/** Reads objects from S3 with the runtime JAR's own SDK. */
@NullMarked
package dev.weir.runtime.s3;

import org.jspecify.annotations.NullMarked;
