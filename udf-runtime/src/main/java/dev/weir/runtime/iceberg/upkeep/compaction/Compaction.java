package dev.weir.runtime.iceberg.upkeep.compaction;

import static java.util.stream.Collectors.toList;

import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.SnapshotRef;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.apache.iceberg.exceptions.ValidationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Compacts one branch of a table, a round at a time. */
public final class Compaction {
  private static final Logger LOG = LoggerFactory.getLogger(Compaction.class);

  /** The tables of a task manager take turns, so that the limits hold for all of them together. */
  private static final Lock MEMORY = new ReentrantLock(true);

  /** After this a round begins no further batch, so that new files and other tasks get a turn. */
  private static final Duration ROUND = Duration.ofMinutes(15);

  private static final int REST_PER_WORK = 4;
  private static final Duration MAX_REST = Duration.ofHours(1);
  private static final int MAX_CONFLICTS = 10;

  private Table table;
  private final String branch;
  private final Duration closedAfter;
  private final Limits limits;
  private final Lock commitLock;
  private final LongSupplier clock;
  private final Runnable progress;
  private final Deferrals deferrals;
  private final CommitTimes times = new CommitTimes();
  private final GlobalDeletes globalDeletes = new GlobalDeletes();
  private Set<PartitionId> failedBefore = Set.of();
  private long restUntilMillis;
  private long tidySnapshotId = -1;
  private int rounds;
  private int conflictsInARow;

  /**
   * @param progress is called after each small step, and may end the work by throwing a {@link
   *     CancellationException}
   */
  public Compaction(
      Table table,
      String branch,
      Duration closedAfter,
      Limits limits,
      Lock commitLock,
      LongSupplier clock,
      Runnable progress) {
    this.table = table;
    this.branch = branch;
    this.closedAfter = closedAfter;
    this.limits = limits;
    this.commitLock = commitLock;
    this.clock = clock;
    this.progress = progress;
    deferrals = new Deferrals(limits.deferral());
  }

  /** Goes on with a newly loaded instance of the same table. */
  public void use(Table reloaded) {
    table = reloaded;
  }

  /** Compacts what is due. If a partition fails, the others are done before this throws. */
  public void run() throws InterruptedException {
    LiveFiles live = liveFiles();
    if (live == null || live.snapshot().snapshotId() == tidySnapshotId) {
      return;
    }
    times.observe(live.table(), clock.getAsLong() - closedAfter.toMillis());
    deferrals.beginRound(live.table(), clock.getAsLong());
    CompactionPolicy policy =
        new CompactionPolicy(
            live.table()
                .propertyAsLong(
                    TableProperties.WRITE_TARGET_FILE_SIZE_BYTES,
                    TableProperties.WRITE_TARGET_FILE_SIZE_BYTES_DEFAULT),
            limits.files());
    PartitionSurvey survey = new PartitionSurvey(live, limits.partitions(), rounds++);
    Collection<PartitionSummary> partitions = survey.summaries(policy, times);
    if (survey.isWhole() && partitions.stream().noneMatch(p -> p.open || policy.isDue(p))) {
      tidySnapshotId = live.snapshot().snapshotId();
    }
    new Round(policy).run(partitions);
  }

  private @Nullable LiveFiles liveFiles() {
    TableMetadata metadata = ((HasTableOperations) table).operations().refresh();
    SnapshotRef head = metadata.ref(branch);
    return head == null
        ? null
        : new LiveFiles(metadata, metadata.snapshot(head.snapshotId()), table.io(), progress);
  }

  private final class Round {
    private final CompactionPolicy policy;
    private final long startMillis = clock.getAsLong();
    private final Set<PartitionId> failed = new HashSet<>();
    private @Nullable IllegalStateException firstFailure;
    private int globalDeleteFiles;
    private long openMillis;

    Round(CompactionPolicy policy) {
      this.policy = policy;
    }

    void run(Collection<PartitionSummary> partitions) throws InterruptedException {
      Predicate<PartitionSummary> isDue =
          partition -> policy.isDue(partition) && !mayRest(partition);
      Optional<PartitionSummary> global =
          partitions.stream().filter(partition -> partition.newestGlobalDelete > 0).findAny();
      globalDeleteFiles = global.map(partition -> partition.deleteFiles).orElse(0);
      if (global.isEmpty()) {
        globalDeletes.clear();
      }
      // Global deletes can go only when every older partition has been checked against them.
      Optional<PartitionSummary> last = global.filter(isDue);
      long checkBefore = last.map(partition -> partition.newestGlobalDelete).orElse(0L);
      List<List<PartitionSummary>> batches =
          policy.batches(
              partitions.stream()
                  .filter(partition -> partition.newestGlobalDelete == 0)
                  .filter(isDue.or(partition -> partition.oldestData < checkBefore))
                  .sorted(
                      Comparator.comparing((PartitionSummary p) -> failedBefore.contains(p.id))
                          .thenComparing(partition -> !partition.open)
                          .thenComparing(partition -> -partition.newestFile))
                  .collect(toList()));
      last.ifPresent(partition -> batches.add(List.of(partition)));
      for (List<PartitionSummary> batch : batches) {
        boolean more = last.isPresent() || hasTime();
        while (more) {
          more = compact(batch) && hasTime();
        }
      }
      if (openMillis > 0) {
        restUntilMillis =
            clock.getAsLong() + Math.min(REST_PER_WORK * openMillis, MAX_REST.toMillis());
      }
      failedBefore = failed;
      if (firstFailure != null) {
        throw firstFailure;
      }
    }

    /** An open partition's work is done again later, so it gets a fifth of the time at most. */
    private boolean mayRest(PartitionSummary partition) {
      return partition.open
          && startMillis < restUntilMillis
          && !failedBefore.contains(partition.id);
    }

    private boolean hasTime() {
      return clock.getAsLong() - startMillis < ROUND.toMillis();
    }

    /** Returns whether it did a part of a partition, and should be called for the next. */
    private boolean compact(List<PartitionSummary> partitions) throws InterruptedException {
      LiveFiles live = liveFiles();
      if (live == null) {
        return false;
      }
      Snapshot start = live.snapshot();
      globalDeletes.observe(live.table(), start);
      PartitionSummary first = partitions.get(0);
      boolean tooLarge =
          partitions.size() == 1
              && !policy.fitsOneCommit(
                  first.files() + (first.newestGlobalDelete > 0 ? 0L : globalDeleteFiles),
                  first.smallBytes);
      Batch batch =
          Batch.load(
              live,
              partitions.stream().map(partition -> partition.id).collect(toList()),
              tooLarge ? Batch.cutoffFor(live, first.id, policy) : start.sequenceNumber(),
              globalDeletes);
      Map<PartitionId, Rewrite> rewrites = rewrite(partitions, batch);
      List<Rewrite> changes =
          rewrites.values().stream().filter(r -> !r.isEmpty()).collect(toList());
      if (!changes.isEmpty() && !commit(first.id, start, batch.cutoff(), changes)) {
        return false;
      }
      rewrites.forEach(
          (id, rewrite) -> {
            if (rewrite.isWhole) {
              globalDeletes.applied(id, batch.cutoff(), start);
            }
          });
      return changes.stream()
          .anyMatch(change -> batch.isPartial() || !(change.isWhole || change.isDeferred));
    }

    private Map<PartitionId, Rewrite> rewrite(List<PartitionSummary> partitions, Batch batch)
        throws InterruptedException {
      Map<PartitionId, Rewrite> rewrites = new HashMap<>();
      try {
        for (PartitionSummary partition : partitions) {
          try {
            rewrites.put(partition.id, rewrite(partition, batch));
          } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
            // Throws if the cause is that upkeep is being stopped.
            progress.run();
            fail(partition.id, e);
          }
        }
        return rewrites;
      } catch (InterruptedException | RuntimeException | Error e) {
        rewrites.values().forEach(Rewrite::discard);
        throw e;
      }
    }

    private Rewrite rewrite(PartitionSummary partition, Batch batch) throws InterruptedException {
      while (!MEMORY.tryLock(1, TimeUnit.MINUTES)) {
        progress.run();
      }
      long began = clock.getAsLong();
      boolean open = partition.open && !batch.isPartial();
      try {
        return Rewrite.of(table, partition, batch, policy, deferrals, limits, progress);
      } finally {
        MEMORY.unlock();
        openMillis += open ? clock.getAsLong() - began : 0;
      }
    }

    private boolean commit(PartitionId first, Snapshot start, long cutoff, List<Rewrite> changes)
        throws InterruptedException {
      try {
        globalDeletes.committed(
            new RewriteCommit(table, branch, start, cutoff, changes).run(commitLock, progress));
      } catch (ValidationException | CommitFailedException conflict) {
        LOG.info(
            "Another writer changed {} during its compaction. It is tried again.", table.name());
        if (++conflictsInARow >= MAX_CONFLICTS) {
          fail(first, conflict);
        }
        return false;
      } catch (RuntimeException e) {
        progress.run();
        fail(first, e);
        return false;
      }
      conflictsInARow = 0;
      LOG.info(
          "Compacted {} partitions of {}: {} data files became {}, and {} delete files went.",
          changes.size(),
          table.name(),
          changes.stream().mapToInt(change -> change.replaced.size()).sum(),
          changes.stream().mapToInt(change -> change.added().size()).sum(),
          changes.stream().mapToInt(change -> change.spent.size()).sum());
      return true;
    }

    private void fail(PartitionId partition, Throwable cause) {
      failed.add(partition);
      if (firstFailure == null) {
        firstFailure =
            new IllegalStateException("Cannot compact the partition " + partition, cause);
      }
    }
  }
}
