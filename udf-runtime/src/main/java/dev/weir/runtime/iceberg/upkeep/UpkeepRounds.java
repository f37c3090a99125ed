package dev.weir.runtime.iceberg.upkeep;

import dev.weir.runtime.iceberg.upkeep.compaction.Compaction;
import dev.weir.runtime.iceberg.upkeep.compaction.Limits;
import dev.weir.runtime.iceberg.upkeep.retention.OrphanRemoval;
import dev.weir.runtime.iceberg.upkeep.retention.SnapshotExpiry;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.Lock;
import java.util.function.LongSupplier;
import java.util.regex.Pattern;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides which tasks a round runs on a table, and runs them. */
final class UpkeepRounds {
  private static final Logger LOG = LoggerFactory.getLogger(UpkeepRounds.class);
  private static final Pattern S3_TABLES = Pattern.compile("s3[an]?://[^/]*--table-s3(/.*)?");

  private final UpkeepSettings settings;
  private Table table;
  private final Lock commitLock;
  private final LongSupplier settledMillis;
  private final LongSupplier clock;
  private final Runnable progress;
  private final Compaction compaction;
  private final GlueOptimizers optimizers;
  private final Map<Task, Long> dueAtMillis = new EnumMap<>(Task.class);
  private final Map<Task, String> offBecause = new EnumMap<>(Task.class);

  UpkeepRounds(
      UpkeepSettings settings,
      Table table,
      String branch,
      Lock commitLock,
      LongSupplier settledMillis,
      LongSupplier clock,
      Runnable progress) {
    this.settings = settings;
    this.table = table;
    this.commitLock = commitLock;
    this.settledMillis = settledMillis;
    this.clock = clock;
    this.progress = progress;
    Limits limits = Limits.ofHeap(Runtime.getRuntime().maxMemory());
    compaction =
        new Compaction(
            table, branch, settings.partitionClosedAfter(), limits, commitLock, clock, progress);
    optimizers = new GlueOptimizers(table, Task.askedFor(settings));
  }

  /** Goes on with a newly loaded instance of the same table, and keeps what it has learnt. */
  void use(Table reloaded) {
    table = reloaded;
    compaction.use(reloaded);
    optimizers.use(reloaded);
  }

  /** Returns the failures. A task that fails does not keep the others from running. */
  Map<Task, RuntimeException> next() throws InterruptedException {
    TableMetadata metadata = ((HasTableOperations) table).operations().refresh();

    Map<Task, RuntimeException> failures = new EnumMap<>(Task.class);
    Set<Task> byGlue;
    try {
      byGlue = optimizers.enabled(clock.getAsLong());
    } catch (RuntimeException e) {
      progress.run();
      Task.askedFor(settings).stream()
          .filter(task -> whyOff(task, metadata, Set.of()).isEmpty())
          .forEach(task -> failures.put(task, e));
      return failures;
    }
    for (Task task : Task.askedFor(settings)) {
      Optional<String> reason = whyOff(task, metadata, byGlue);
      if (reason.isEmpty()) {
        offBecause.remove(task);
        try {
          refuseUnknownFormat(metadata);
          runIfDue(task);
        } catch (RuntimeException e) {
          progress.run();
          failures.put(task, e);
        }
      } else if (!reason.get().equals(offBecause.put(task, reason.get()))) {
        LOG.warn("The {} of {} stays off, because {}.", task, table.name(), reason.get());
      }
    }
    return failures;
  }

  static Optional<String> whyOff(Task task, TableMetadata table, Set<Task> byGlue) {
    if (S3_TABLES.matcher(table.location()).matches()) {
      return Optional.of("S3 Tables does it");
    }
    if (byGlue.contains(task)) {
      return Optional.of("Glue's optimizer does it");
    }
    if (task != Task.COMPACTION && !table.propertyAsBoolean(TableProperties.GC_ENABLED, true)) {
      return Optional.of("the table has gc.enabled = false");
    }
    return Optional.empty();
  }

  private static void refuseUnknownFormat(TableMetadata table) {
    boolean encrypted = table.properties().containsKey(TableProperties.ENCRYPTION_TABLE_KEY);
    if (table.formatVersion() > 2 || encrypted) {
      throw new UnsupportedOperationException(
          "Upkeep cannot keep a table "
              + (encrypted ? "that Iceberg encrypts" : "of format version " + table.formatVersion())
              + ". Switch off its weir.upkeep options, and use another engine for it.");
    }
  }

  private void runIfDue(Task task) throws InterruptedException {
    long now = clock.getAsLong();
    if (now < dueAtMillis.getOrDefault(task, 0L)) {
      return;
    }
    if (task == Task.COMPACTION) {
      compaction.run();
    } else if (task == Task.EXPIRY) {
      long age = settings.expireSnapshotsAfter().orElseThrow().toMillis();
      SnapshotExpiry.run(table, now - age, commitLock, progress);
      dueAtMillis.put(task, now + Math.min(age / 10, Duration.ofHours(1).toMillis()));
    } else {
      long age = settings.removeOrphansAfter().orElseThrow().toMillis();
      long settled = settledMillis.getAsLong();
      if (settled > 0) {
        OrphanRemoval.run(table, Math.min(now, settled) - age, progress);
        // It reads the whole history and lists every file.
        dueAtMillis.put(task, now + Math.min(age, Duration.ofDays(1).toMillis()));
      }
    }
  }
}
