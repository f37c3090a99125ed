/**
 * Whether a job does its work. The service calls one RUNNING even while it crashes over and over.
 */
@NullMarked
package dev.weir.server.health;

import org.jspecify.annotations.NullMarked;
