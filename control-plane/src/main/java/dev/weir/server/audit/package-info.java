/** Who did what, with the result. */
@NullMarked
package dev.weir.server.audit;

import org.jspecify.annotations.NullMarked;
