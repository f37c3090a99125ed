package dev.weir.planner.compare;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.IcebergUse;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.succession.Succession;
import dev.weir.runtime.iceberg.commit.CommitRecord;
import dev.weir.runtime.iceberg.commit.CommitSettings;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Finds what has happened to the real Iceberg tables that puts a restore in doubt. */
final class TableHistory {

  private final List<String> doubts = new ArrayList<>();
  private final List<Finding> findings = new ArrayList<>();

  TableHistory(CheckResult.Planned after, Succession succession, PlanRequest request) {
    Long snapshotMillis = request.lake().snapshotMillis();
    boolean edited = request.from() != null && !request.from().sql().equals(request.to().sql());
    for (IcebergUse use : IcebergUse.allOf(after)) {
      Optional<Lake.Table> seen = use.seen();
      if (seen.isEmpty() || !succession.kept().containsKey(use.use().operator())) {
        continue;
      }
      if (edited) {
        checkSchemas(use, succession);
      }
      if (seen.get().metadata() == null) {
        findings.add(
            Finding.warning(
                "table_missing",
                use.table().place(),
                use.table().name()
                    + " does not exist, though the old job used it. It is created empty, and a restore does not write its earlier rows again."));
      } else if (snapshotMillis != null && use.writes() && request.to().firstRelease()) {
        checkFirstReleasesSink(use, seen.get(), snapshotMillis);
      } else if (snapshotMillis != null && use.writes()) {
        checkSink(use, seen.get(), snapshotMillis);
      } else if (snapshotMillis != null
          && use.streams()
          && seen.get().snapshotsSince() > snapshotMillis) {
        doubts.add(
            "The oldest snapshot of "
                + use.table().name()
                + " is of "
                + Instant.ofEpochMilli(seen.get().snapshotsSince())
                + ", so the one at which its reader stood has been expired, and the reader would fail.");
      }
    }
  }

  /** Both scripts are planned with today's columns, and the old job may have seen others. */
  private void checkSchemas(IcebergUse source, Succession succession) {
    boolean feedsState =
        succession.kept().keySet().stream()
            .anyMatch(
                operator ->
                    !operator.hasTable()
                        && !operator.parts().isEmpty()
                        && operator.upstream().contains(source.use().operator()));
    if (feedsState && source.table().shape().isEmpty() && source.stored().schemas().size() > 1) {
      doubts.add(
          "The script does not declare "
              + source.table().name()
              + ", whose columns have changed over time, so Weir cannot tell with which of them the state was written.");
    }
  }

  /** Iceberg's own committer asks only the table's snapshots. */
  private void checkFirstReleasesSink(IcebergUse sink, Lake.Table real, long snapshotMillis) {
    if (real.snapshotsSince() > snapshotMillis) {
      doubts.add(
          "The snapshots of "
              + sink.table().name()
              + " from before "
              + Instant.ofEpochMilli(real.snapshotsSince())
              + " have been expired, and the job would run on the first release's JAR, which may then fail for ever. Deploy its revision instead: the present JAR can go on.");
    }
  }

  /** The committer asks its own record, then the table's snapshots, then its older metadata. */
  private void checkSink(IcebergUse sink, Lake.Table real, long snapshotMillis) {
    long knownSince =
        Math.min(
            CommitRecord.completeSince(sink.stored().properties()).orElse(Long.MAX_VALUE),
            Math.min(real.snapshotsSince(), real.metadataSince()));
    if (knownSince <= snapshotMillis) {
      return;
    }
    String unknown =
        "The history of "
            + sink.table().name()
            + " begins at "
            + Instant.ofEpochMilli(knownSince)
            + ", after the snapshot, so the job may be unable to tell whether the snapshot's last files were committed.";
    if (CommitSettings.of(sink.use().options()).skipsUnknownCommits()) {
      findings.add(
          Finding.warning(
              "unknown_commits_skipped",
              sink.table().place(),
              unknown + " It then takes them as committed."));
    } else {
      doubts.add(
          unknown
              + " It would then not start. They were committed if the old job stopped with this snapshot, or ran on after it. In that case set '"
              + CommitSettings.SKIP_UNKNOWN_COMMITS
              + "' = 'true' on the table, which keeps all other state.");
    }
  }

  List<String> doubts() {
    return doubts.stream().distinct().toList();
  }

  List<Finding> findings() {
    return findings;
  }
}
