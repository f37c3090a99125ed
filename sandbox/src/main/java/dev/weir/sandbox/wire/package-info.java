/** What the stand-ins share of AWS's wire protocols. */
@NullMarked
package dev.weir.sandbox.wire;

import org.jspecify.annotations.NullMarked;
