/** The bundled templates and users' own, over REST. */
@NullMarked
package dev.weir.server.template;

import org.jspecify.annotations.NullMarked;
