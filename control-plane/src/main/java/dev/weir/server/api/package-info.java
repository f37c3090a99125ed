/** What all routes share: errors, lists and the OpenAPI document. */
@NullMarked
package dev.weir.server.api;

import org.jspecify.annotations.NullMarked;
