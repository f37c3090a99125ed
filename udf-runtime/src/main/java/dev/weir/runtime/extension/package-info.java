/** Lets a runtime JAR add views that SQL cannot express, such as one over a broadcast. */
@NullMarked
package dev.weir.runtime.extension;

import org.jspecify.annotations.NullMarked;
