/** Child processes: where their files are, and how they start and stop. */
@NullMarked
package dev.weir.sandbox.process;

import org.jspecify.annotations.NullMarked;
