package dev.weir.runtime.iceberg.catalog;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.sql.SqlException;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WeirOptionsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "weir.upkeep.compactoin | Did you mean weir.upkeep.compaction?",
        "weir.committer.handover | Did you mean weir.committer.hand-over?",
        "weir.table.location | There are weir.committer.hand-over, ",
        "Weir.Restore.anything | weir.restore.skip-unknown-commits, weir.upkeep.compaction, "
      })
  void anUnknownOptionIsRefusedByName(String key, String message) {
    assertThatThrownBy(() -> WeirOptions.check(Map.of(key, "true")))
        .isInstanceOf(SqlException.class)
        .hasMessageContainingAll(key, message);
  }
}
