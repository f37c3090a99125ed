package dev.weir.server.managedflink;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RootCauseTest {
  @Test
  void whatMainThrewGoesBeforeTheGenericTrace() {
    assertThat(
            RootCause.of(
                "RestHandlerException: Could not execute application.\\n\\tat a.B.c(B.java:1)\\n"
                    + "Caused by: ProgramInvocationException: The main method caused an error: line 3: no\\n table\\n\\tat d.E"))
        .isEqualTo("line 3: no table");
  }

  @Test
  void otherwiseTheInnermostCauseIsTaken() {
    assertThat(
            RootCause.of(
                "A: outer\nCaused by: B: middle\nCaused by: C: Cannot map state\n\tat x.Y"))
        .isEqualTo("C: Cannot map state");
    assertThat(RootCause.of("The subnets are wrong.")).isEqualTo("The subnets are wrong.");
  }
}
