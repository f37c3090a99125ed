/** Tells a webhook of failed deploys, rollbacks and unhealthy jobs, at least once. */
@NullMarked
package dev.weir.server.webhook;

import org.jspecify.annotations.NullMarked;
