/** The commands that call the control plane. */
@NullMarked
package dev.weir.cli.remote;

import org.jspecify.annotations.NullMarked;
