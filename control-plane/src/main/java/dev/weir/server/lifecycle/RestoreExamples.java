package dev.weir.server.lifecycle;

import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.ExampleObject;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Documents a body that chooses how to restore. */
@Target(ElementType.PARAMETER)
@Retention(RetentionPolicy.RUNTIME)
@RequestBody(
    content =
        @Content(
            examples = {
              @ExampleObject(
                  name = "Keep state",
                  value = Examples.LATEST,
                  description = "From the latest snapshot. A first deploy starts empty."),
              @ExampleObject(
                  name = "From a named snapshot",
                  value = Examples.CUSTOM,
                  description = "Take the snapshot before-upgrade first."),
              @ExampleObject(
                  name = "Start empty",
                  value = Examples.SKIP,
                  description = "Gives up the state and reads the sources anew.")
            }))
@interface RestoreExamples {}
