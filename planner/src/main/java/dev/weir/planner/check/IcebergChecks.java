package dev.weir.planner.check;

import dev.weir.planner.protocol.Finding;
import dev.weir.runtime.iceberg.catalog.IcebergTable;
import dev.weir.runtime.iceberg.shape.Difference;
import dev.weir.runtime.iceberg.upkeep.UpkeepSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.TableUtil;

/** Finds the uses of an Iceberg table that run without a complaint, and give wrong rows. */
final class IcebergChecks {
  private static final Duration USUAL_ORPHAN_AGE = Duration.ofDays(1);

  private final List<IcebergUse> uses;
  private final List<Finding> findings = new ArrayList<>();

  private IcebergChecks(CheckResult.Planned planned) {
    uses = IcebergUse.allOf(planned);
  }

  static List<Finding> of(CheckResult.Planned planned) {
    IcebergChecks traps = new IcebergChecks(planned);
    for (IcebergUse use : traps.uses) {
      if (use.writes()) {
        traps.checkFileFormat(use);
        traps.checkKey(use);
        traps.checkPartitions(use);
        traps.checkUpkeep(use);
      } else if (use.streams()) {
        traps.checkStream(use);
      }
    }
    traps.checkRestarts(planned);
    traps.findings.addAll(IcebergOptions.misspeltIn(planned));
    return traps.findings;
  }

  private void checkFileFormat(IcebergUse sink) {
    String format =
        sink.use()
            .options()
            .getOrDefault(
                "write-format",
                sink.stored().properties().get(TableProperties.DEFAULT_FILE_FORMAT));
    if ("orc".equalsIgnoreCase(format)) {
      error(
          "bad_option",
          sink,
          "Weir's runtime JAR cannot write %s as ORC. Set 'write-format' = 'parquet'.");
    }
  }

  private void checkKey(IcebergUse sink) {
    boolean changes = sink.use().operator().takesChanges();
    if (changes && sink.key().isEmpty()) {
      error(
          "updates_into_append_sink",
          sink,
          "%s has no key, so Iceberg would store each update, retraction and delete as one more row. Write to a table with a PRIMARY KEY and 'write.upsert.enabled' = 'true', or make the result final: aggregate over a window, or keep the first row by PROCTIME().");
    } else if ((changes || sink.upserts()) && TableUtil.formatVersion(sink.stored()) != 2) {
      error(
          "bad_option",
          sink,
          "%s gets rows that replace others, and Flink can write those only in Iceberg's format 2. Use a table with 'format-version' = '2'.");
    } else if (!sink.key().isEmpty() && !sink.upserts() && !saysNoUpserts(sink)) {
      warning(
          "key_without_upsert",
          sink,
          "the key of %s does not keep out a second row with the same (%s), also when input is read again. Set 'write.upsert.enabled' = 'true' on the table, or 'false' if that is meant.",
          String.join(", ", sink.key()));
    }
  }

  private static boolean saysNoUpserts(IcebergUse sink) {
    return Stream.of("upsert-enabled", TableProperties.UPSERT_ENABLED)
        .anyMatch(key -> "false".equalsIgnoreCase(sink.use().options().get(key)));
  }

  private void checkPartitions(IcebergUse sink) {
    // A delete applies only within its own partition of its own spec, unless that has no fields.
    if ((sink.upserts() || sink.use().operator().takesChanges())
        && sink.stored().specs().size() > 1
        && sink.stored().spec().isPartitioned()) {
      warning(
          "partitioning_changed",
          sink,
          "%s was once partitioned in another way, and an update does not replace a row in a file from that time. Unless those keys never come again, stop the pipeline and rewrite all of the table's files with another engine first.");
    }
    List<String> inputKey = sink.use().operator().inputKey();
    sink.stored().spec().fields().stream()
        .map(field -> sink.stored().schema().findColumnName(field.sourceId()))
        .filter(
            column ->
                !inputKey.isEmpty()
                    && inputKey.stream().noneMatch(name -> name.equalsIgnoreCase(column)))
        .findFirst()
        .ifPresent(
            column ->
                warning(
                    "partition_can_change",
                    sink,
                    "%s is partitioned by %s, which can change for one (%s) of its input. Only a retraction with the old value deletes the old row, so that row stays if the job starts empty or the source leaves the old value out. Partition by a column that never changes.",
                    column,
                    String.join(", ", inputKey)));
  }

  private void checkUpkeep(IcebergUse sink) {
    UpkeepSettings upkeep = UpkeepSettings.of(sink.use().options());
    if (upkeep.compacts() && TableUtil.formatVersion(sink.stored()) > 2) {
      warning(
          "upkeep_cannot_run",
          sink,
          "Weir cannot compact %s, whose format is later than 2, so the pipeline will be DEGRADED. Set '%s' = 'false'.",
          UpkeepSettings.COMPACTION);
    }
    if (upkeep
        .removeOrphansAfter()
        .filter(age -> age.compareTo(USUAL_ORPHAN_AGE) < 0)
        .isPresent()) {
      warning(
          "young_orphans",
          sink,
          "files of %s are removed as orphans after less than a day. That takes the files of any other writer that needs longer to commit. Give '%s' 3 days, unless this job is the only writer.",
          UpkeepSettings.REMOVE_ORPHANS_AFTER);
    }
  }

  private void checkStream(IcebergUse source) {
    List<IcebergUse> writers =
        uses.stream().filter(use -> use.writes() && use.place().equals(source.place())).toList();
    if (source.upserts()
        || writers.stream()
            .anyMatch(sink -> sink.upserts() || sink.use().operator().takesChanges())) {
      error(
          "streaming_read_of_upserts",
          source,
          "a streaming read of %s skips each commit that replaces or deletes rows, which with upserts is every commit. Read the stream that fills the table, or read the table once, without 'streaming'.");
    }
    if (writers.stream()
        .anyMatch(
            sink -> UpkeepSettings.of(sink.use().options()).expireSnapshotsAfter().isPresent())) {
      error(
          "expiry_under_reader",
          source,
          "this job reads %s as a stream and also expires its snapshots, so a restore could need one that is gone. Set '%s' = 'off', or read the stream that fills the table.",
          UpkeepSettings.EXPIRE_SNAPSHOTS_AFTER);
    }
  }

  private void checkRestarts(CheckResult.Planned planned) {
    for (IcebergTable table : planned.job().iceberg().all()) {
      if (table.shape().filter(shape -> !shape.isDeclared()).isPresent()
          && table.differences().stream()
              .anyMatch(difference -> difference.outcome() == Difference.Outcome.APPLIED)) {
        findings.add(
            Finding.warning(
                "table_not_declared",
                table.place(),
                "the script alters "
                    + table.name()
                    + " without declaring it. Such a script sees all of the table's columns, so an earlier one will no longer fit it in a rollback. Declare it with CREATE TABLE IF NOT EXISTS."));
      }
    }
    planned.job().iceberg().all().stream()
        .filter(IcebergTable::mustBeNew)
        .forEach(
            table ->
                findings.add(
                    Finding.warning(
                        "fails_at_next_start",
                        table.place(),
                        "a script runs at each start, and at the second "
                            + table.name()
                            + " exists. Write CREATE TABLE IF NOT EXISTS.")));
    planned
        .job()
        .iceberg()
        .drops()
        .forEach(
            (table, place) ->
                findings.add(
                    Finding.warning(
                        "drops_table",
                        place,
                        "a script runs at each start, so each start deletes "
                            + table
                            + " with all its rows.")));
    planned
        .lake()
        .unreadable()
        .forEach(
            table ->
                findings.add(
                    Finding.warning(
                        "not_checked",
                        null,
                        "Iceberg cannot read the metadata of "
                            + table
                            + ", so the real table is not compared.")));
  }

  /** The table's name is the message's first value. */
  private void error(String code, IcebergUse use, String message, Object... more) {
    findings.add(Finding.error(code, use.use().place(), format(use, message, more)));
  }

  private void warning(String code, IcebergUse use, String message, Object... more) {
    findings.add(Finding.warning(code, use.use().place(), format(use, message, more)));
  }

  private static String format(IcebergUse use, String message, Object... more) {
    return message.formatted(
        Stream.concat(Stream.of(use.table().name()), Stream.of(more)).toArray());
  }
}
