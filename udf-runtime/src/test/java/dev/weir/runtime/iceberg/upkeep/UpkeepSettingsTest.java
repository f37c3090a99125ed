package dev.weir.runtime.iceberg.upkeep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.sql.SqlException;
import java.time.Duration;
import java.util.Map;
import org.apache.flink.util.InstantiationUtil;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UpkeepSettingsTest {
  @Test
  void everyTaskIsOffUnlessItIsSet() {
    UpkeepSettings settings = UpkeepSettings.of(Map.of("format-version", "2"));

    assertThat(settings.compacts()).isFalse();
    assertThat(settings.expireSnapshotsAfter()).isEmpty();
    assertThat(settings.removeOrphansAfter()).isEmpty();
  }

  @Test
  void settingsTravelToTheTask() throws Exception {
    UpkeepSettings settings =
        InstantiationUtil.clone(
            UpkeepSettings.of(
                Map.of(
                    UpkeepSettings.COMPACTION, "TRUE",
                    UpkeepSettings.EXPIRE_SNAPSHOTS_AFTER, "7 d",
                    UpkeepSettings.REMOVE_ORPHANS_AFTER, "off",
                    UpkeepSettings.INTERVAL, "30s",
                    UpkeepSettings.PARTITION_CLOSED_AFTER, "2 h")));

    assertThat(settings.compacts()).isTrue();
    assertThat(settings.expireSnapshotsAfter()).contains(Duration.ofDays(7));
    assertThat(settings.removeOrphansAfter()).isEmpty();
    assertThat(settings.interval()).isEqualTo(Duration.ofSeconds(30));
    assertThat(settings.partitionClosedAfter()).isEqualTo(Duration.ofHours(2));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "compaction | yes | It must be 'true' or 'false'",
        "expire-snapshots-after | 7000 | with its unit",
        "expire-snapshots-after | -1 d | 'off' or a duration",
        "expire-snapshots-after | \"\" | 'off' or a duration",
        "expire-snapshots-after | 99999999999999 d | at most 36500 d",
        "remove-orphans-after | 59 s | at least 1 min",
        "interval | off | a duration such as",
        "partition-closed-after | 0 s | at least 1 s"
      })
  void badOptionIsRefusedByName(String option, String value, String reason) {
    assertThatThrownBy(() -> UpkeepSettings.of(Map.of("weir.upkeep." + option, value)))
        .isInstanceOf(SqlException.class)
        .hasMessageContaining("'weir.upkeep." + option + "'")
        .hasMessageContaining(reason);
  }
}
