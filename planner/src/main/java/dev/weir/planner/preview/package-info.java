/** Runs a script on given rows, with stand-ins for every source, sink and DynamoDB. */
@NullMarked
package dev.weir.planner.preview;

import org.jspecify.annotations.NullMarked;
