package dev.weir.runtime.iceberg.commit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.iceberg.upkeep.UpkeepSettings;
import dev.weir.sql.SqlException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Plans jobs, and runs none. */
class CommittersTest {
  @TempDir Path folder;

  private List<String> upkeepOf(String... hints) {
    StringBuilder inserts = new StringBuilder();
    for (int i = 0; i < hints.length; i++) {
      inserts.append(
          "INSERT INTO lake.db.plain /*+ OPTIONS(%s) */ SELECT n + %d FROM endless;"
              .formatted(hints[i], i));
    }
    return LakeJobs.plan(folder, inserts.toString(), Map.of()).graph().getStreamNodes().stream()
        .filter(node -> node.getOperatorName().startsWith("IcebergFilesCommitter"))
        .map(node -> tasksOf(new Reflected(node.getOperator())))
        .toList();
  }

  private static String tasksOf(Reflected committer) {
    UpkeepSettings upkeep = committer.field("upkeepSettings").as(UpkeepSettings.class);
    return (upkeep.compacts()
            ? "compacts " + committer.field("destination").as(Destination.class).branch + ";"
            : "")
        + upkeep.expireSnapshotsAfter().map(age -> "expires " + age.toDays() + ";").orElse("")
        + upkeep.removeOrphansAfter().map(age -> "removes " + age.toDays() + ";").orElse("");
  }

  @Test
  void compactionRunsOnceForABranchAndTheRestOnceForTheTable() {
    String compacts = "'weir.upkeep.compaction' = 'true', ";

    List<String> upkeep =
        upkeepOf(
            compacts + "'weir.upkeep.expire-snapshots-after' = '1 d'",
            compacts + "'weir.upkeep.expire-snapshots-after' = '24 h'",
            compacts + "'branch' = 'audit', 'weir.upkeep.remove-orphans-after' = '3 d'");

    assertThat(String.join("", upkeep).split(";"))
        .containsExactlyInAnyOrder("compacts main", "compacts audit", "expires 1", "removes 3");
  }

  @Test
  void sinksThatContradictEachOtherAreRefused() {
    assertThatThrownBy(
            () ->
                upkeepOf(
                    "'weir.upkeep.expire-snapshots-after' = '1 d'",
                    "'branch' = 'audit', 'weir.upkeep.expire-snapshots-after' = 'off'"))
        .isInstanceOf(SqlException.class)
        .hasMessageContainingAll(
            "lake.db.plain", "'weir.upkeep.expire-snapshots-after'", "'1 d'", "'off'");
  }
}
