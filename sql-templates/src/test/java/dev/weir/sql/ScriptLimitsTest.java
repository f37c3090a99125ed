package dev.weir.sql;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class ScriptLimitsTest {
  @Test
  void sizeCountsInBytes() {
    ScriptLimits.check("a".repeat(ScriptLimits.MOST_BYTES));

    assertThatThrownBy(() -> ScriptLimits.check("表".repeat(400_000)))
        .hasMessageContaining("1200000 bytes, and the limit is 1 MiB");
  }

  @Test
  void depthCountsBracketsAndCaseButNotText() {
    ScriptLimits.check("(".repeat(100) + "'((' -- ((\n" + ")".repeat(100) + "(a)".repeat(500));

    assertThatThrownBy(() -> ScriptLimits.check("\n" + "(".repeat(99) + "[CASE"))
        .hasMessageStartingWith(
            "line 2, column 101: brackets and CASE are nested more than 100 deep");
  }
}
