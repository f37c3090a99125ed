/** What can be done to a pipeline's application: deploy, start, stop, snapshot and delete. */
@NullMarked
package dev.weir.server.lifecycle;

import org.jspecify.annotations.NullMarked;
