/** This process among the others on its database, and its work in the background. */
@NullMarked
package dev.weir.server.replica;

import org.jspecify.annotations.NullMarked;
