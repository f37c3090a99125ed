/** Where pipelines run: the configured environments, and the AWS clients for them. */
@NullMarked
package dev.weir.server.environment;

import org.jspecify.annotations.NullMarked;
