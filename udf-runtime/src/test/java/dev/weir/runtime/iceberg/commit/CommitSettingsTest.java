package dev.weir.runtime.iceberg.commit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.sql.SqlException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommitSettingsTest {
  @Test
  void eachIsOffUnlessSetAndOtherOptionsAreLeftAlone() {
    CommitSettings settings =
        CommitSettings.of(Map.of(CommitSettings.HAND_OVER, "TRUE", "weir.upkeep.x", "y"));

    assertThat(settings.handsOver()).isTrue();
    assertThat(settings.skipsUnknownCommits()).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "weir.committer.hand-over | yes | cannot be 'yes'. It must be 'true' or 'false'.",
        "weir.committer.handover | true | weir.committer.hand-over",
        "Weir.Restore.anything | true | There are weir.committer.hand-over, weir.restore.skip-unknown-commits."
      })
  void aMistakeIsNamed(String key, String value, String message) {
    assertThatThrownBy(() -> CommitSettings.of(Map.of(key, value)))
        .isInstanceOf(SqlException.class)
        .hasMessageContainingAll(key, message);
  }
}
