/** Templates: SQL with typed placeholders, and their rendering into a script. */
@NullMarked
package dev.weir.template;

import org.jspecify.annotations.NullMarked;
