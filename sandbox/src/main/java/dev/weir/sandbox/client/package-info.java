/** Puts data into the sandbox's stores and reads it back, as their users would. */
@NullMarked
package dev.weir.sandbox.client;

import org.jspecify.annotations.NullMarked;
