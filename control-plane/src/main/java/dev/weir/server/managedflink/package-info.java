/** The one road to the engine: the Managed Flink API, through the AWS SDK. */
@NullMarked
package dev.weir.server.managedflink;

import org.jspecify.annotations.NullMarked;
