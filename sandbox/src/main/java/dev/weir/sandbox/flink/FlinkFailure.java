package dev.weir.sandbox.flink;

import static java.util.stream.Collectors.joining;

import java.io.IOException;

/** Flink refused or failed. The message is the chain of causes without the stack frames. */
public final class FlinkFailure extends IOException {
  private static final long serialVersionUID = 1L;

  FlinkFailure(String trace) {
    super(
        trace
            .lines()
            .filter(line -> !line.matches("\\s+(at |\\.\\.\\. ).*"))
            .collect(joining("\n")));
  }
}
