/** Takes resolved secrets out of what a job shows. */
@NullMarked
package dev.weir.runtime.secret;

import org.jspecify.annotations.NullMarked;
