/**
 * What Weir has given each application, where a rollback goes, and what others have changed since.
 */
@NullMarked
package dev.weir.server.deployment;

import org.jspecify.annotations.NullMarked;
