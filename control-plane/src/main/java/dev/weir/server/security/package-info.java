/** Who is calling, and what they may do. */
@NullMarked
package dev.weir.server.security;

import org.jspecify.annotations.NullMarked;
