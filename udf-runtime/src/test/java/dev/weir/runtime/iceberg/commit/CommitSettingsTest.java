package dev.weir.runtime.iceberg.commit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.sql.SqlException;
import java.util.Map;
import org.junit.jupiter.api.Test;

class CommitSettingsTest {
  @Test
  void eachIsOffUnlessSetAndOtherOptionsAreLeftAlone() {
    CommitSettings settings =
        CommitSettings.of(Map.of(CommitSettings.HAND_OVER, "TRUE", "weir.upkeep.x", "y"));

    assertThat(settings.handsOver()).isTrue();
    assertThat(settings.skipsUnknownCommits()).isFalse();
  }

  @Test
  void aBadValueIsNamed() {
    assertThatThrownBy(() -> CommitSettings.of(Map.of(CommitSettings.HAND_OVER, "yes")))
        .isInstanceOf(SqlException.class)
        .hasMessageContainingAll(
            CommitSettings.HAND_OVER, "cannot be 'yes'. It must be 'true' or 'false'.");
  }
}
