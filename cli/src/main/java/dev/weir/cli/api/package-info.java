/** A client of the control plane's REST API. */
@NullMarked
package dev.weir.cli.api;

import org.jspecify.annotations.NullMarked;
