/**
 * A stand-in for the Managed Flink API, in its legacy snapshot mode. It refuses what the service is
 * known to refuse: a lenient stand-in would hide the control plane's bugs.
 */
@NullMarked
package dev.weir.sandbox.managedflink;

import org.jspecify.annotations.NullMarked;
