/** Plans and test cases, as people read them. */
@NullMarked
package dev.weir.cli.plan;

import org.jspecify.annotations.NullMarked;
