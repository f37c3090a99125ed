/** The runtime JAR and the scripts in S3. */
@NullMarked
package dev.weir.server.artifact;

import org.jspecify.annotations.NullMarked;
