package dev.weir.runtime.iceberg.commit;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.iceberg.commit.RestoreDecision.Finding;
import dev.weir.runtime.iceberg.commit.RestoreDecision.Past;
import dev.weir.runtime.iceberg.commit.RestoreDecision.Verdict;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.iceberg.ContentFile;
import org.apache.iceberg.DataOperations;
import org.apache.iceberg.ManifestContent;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.ManifestFiles;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableMetadataParser;
import org.apache.iceberg.exceptions.NotFoundException;
import org.apache.iceberg.io.CloseableIterable;
import org.apache.iceberg.io.FileInfo;
import org.apache.iceberg.io.SupportsPrefixOperations;
import org.apache.iceberg.io.WriteResult;
import org.apache.iceberg.util.SnapshotUtil;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gathers the evidence on the batches of a restored snapshot, and acts on {@link RestoreDecision}.
 * A file counts as missing only if the store says so. Any other error fails this attempt to start.
 */
final class Recovery {
  private static final Logger LOG = LoggerFactory.getLogger(Recovery.class);

  private final Destination destination;
  private final TableCommitter committer;
  private final Table table;

  /** For each batch that lacks a file, the first such file. */
  private final NavigableMap<Long, String> missing = new TreeMap<>();

  /** For each batch that still has its manifests, the files that they list. */
  private final NavigableMap<Long, List<String>> listed = new TreeMap<>();

  private final Run run;

  private Recovery(Destination destination, TableCommitter committer, Run run) {
    this.run = run;
    this.destination = destination;
    this.committer = committer;
    table = committer.table();
  }

  /** Commits what the snapshot still waited to commit, or fails before it has committed any. */
  static void run(Destination destination, TableCommitter committer, PendingCommits restored)
      throws IOException {
    new Recovery(destination, committer, restored.run).recover(restored);
  }

  private void recover(PendingCommits restored) throws IOException {
    NavigableMap<Long, Batch> batches = new TreeMap<>(restored.batches);
    batches.values().removeIf(Batch::isEmpty);
    if (batches.isEmpty()) {
      return;
    }
    TableMetadata metadata = committer.metadata();
    Progress progress =
        Progress.of(
            restored.run, batches.lastKey(), destination.branch, metadata, olderThan(metadata));
    NavigableMap<Long, Verdict> verdicts =
        run.isStock()
            ? decideForStock(progress, batches)
            : RestoreDecision.of(
                progress, examine(batches.tailMap(progress.committed, false), progress));
    LOG.info(
        "The snapshot holds checkpoints {} for {}. Its run committed {}. Verdicts: {}",
        batches.keySet(),
        table.name(),
        progress,
        verdicts);
    verdicts.forEach(
        (checkpoint, verdict) -> {
          if (verdict == Verdict.LOST || verdict == Verdict.UNKNOWN) {
            refuseOrSkip(checkpoint, verdict, progress);
          }
        });
    batches.keySet().removeIf(checkpoint -> verdicts.get(checkpoint) != Verdict.COMMIT);
    commitSkipped(batches.headMap(progress.committed, true));
    NavigableMap<Long, Batch> rest = batches.tailMap(progress.committed, false);
    if (!rest.isEmpty()) {
      committer.commit(restored, rest);
    }
  }

  private NavigableMap<Long, Verdict> decideForStock(
      Progress progress, NavigableMap<Long, Batch> batches) throws IOException {
    NavigableMap<Long, Finding> findings = examine(batches, progress);
    CommitRecord record = new CommitRecord(committer.metadata().properties());
    listed.forEach(
        (first, files) -> {
          long last = record.committed(run.skippedFrom(files.get(0)));
          if (last >= first) {
            findings.subMap(first, true, last, true).replaceAll((key, was) -> Finding.IN_TABLE);
          }
        });
    // Older metadata files and the batch's own files go in time, and the record stays.
    long proven = Math.max(progress.committed, RestoreDecision.last(findings, Finding.IN_TABLE));
    if (proven > record.committed(run)) {
      long millis = proven == progress.committed ? progress.millis : System.currentTimeMillis();
      committer.updateRecord(latest -> latest.addProven(run, proven, millis));
    }
    return RestoreDecision.ofStock(
        progress,
        findings,
        checkpoint -> pastOf(requireNonNull(batches.get(checkpoint)), progress));
  }

  private void commitSkipped(NavigableMap<Long, Batch> batches) throws IOException {
    if (batches.isEmpty()) {
      return;
    }
    String firstFile = requireNonNull(listed.get(batches.firstKey())).get(0);
    PendingCommits skipped = new PendingCommits(run.skippedFrom(firstFile));
    skipped.noteSavepoint();
    skipped.batches.putAll(batches);
    committer.commitKeepingManifests(skipped);
  }

  private Past pastOf(Batch batch, Progress progress) {
    Snapshot oldest = null;
    for (Snapshot snapshot : ancestors()) {
      oldest = snapshot;
    }
    if (oldest != null && oldest.parentId() == null) {
      return Past.WHOLE;
    }
    long written = 0;
    if (table.io() instanceof SupportsPrefixOperations) {
      // Only a listing gives a file's time.
      String manifest = batch.manifests().get(0).path();
      for (FileInfo file : ((SupportsPrefixOperations) table.io()).listPrefix(manifest)) {
        written = Math.max(written, file.createdAtMillis());
      }
    }
    if (written == 0 || progress.millis == 0 || written == progress.millis) {
      return Past.UNDATED;
    }
    return progress.millis < written ? Past.MARK_BEFORE_MANIFEST : Past.MARK_AFTER_MANIFEST;
  }

  private Iterable<Snapshot> ancestors() {
    Snapshot head = table.snapshot(destination.branch);
    return head == null ? List.of() : SnapshotUtil.ancestorsOf(head.snapshotId(), table::snapshot);
  }

  private void refuseOrSkip(long checkpoint, Verdict verdict, Progress progress) {
    String batch =
        checkpoint == WriteResults.END_OF_INPUT
            ? "the end of the input"
            : "checkpoint " + checkpoint;
    String cause;
    if (verdict == Verdict.LOST) {
      cause =
          "the rows of "
              + batch
              + " were never committed, and "
              + missing.get(checkpoint)
              + " has been deleted, as orphan removal does";
    } else {
      cause =
          "nothing says whether the rows of "
              + batch
              + " were committed, because "
              + (checkpoint <= progress.committed
                  ? "the job's mark in the table may be from another run under the same job id"
                  : "the table's history has been expired and "
                      + missing.ceilingEntry(checkpoint).getValue()
                      + " is gone");
    }
    if (!destination.settings.skipsUnknownCommits()) {
      throw new IllegalStateException(
          "Cannot restore the Iceberg sink of "
              + table.name()
              + ": "
              + cause
              + ". Restore an earlier snapshot, which writes those rows again. Or set '"
              + CommitSettings.SKIP_UNKNOWN_COMMITS
              + "' = 'true' on the table, which keeps all other state and goes on "
              + (verdict == Verdict.LOST ? "without them." : "as if they were committed."));
    }
    LOG.warn(
        "Skipping a commit to {}, as '{}' allows: {}.",
        table.name(),
        CommitSettings.SKIP_UNKNOWN_COMMITS,
        cause);
  }

  /** Reads a file only when it is asked for: each may have many megabytes. */
  private Iterator<TableMetadata> olderThan(TableMetadata metadata) {
    List<TableMetadata.MetadataLogEntry> log = new ArrayList<>(metadata.previousFiles());
    Collections.reverse(log);
    return log.stream()
        .map(TableMetadata.MetadataLogEntry::file)
        .filter(this::exists)
        .map(file -> TableMetadataParser.read(table.io(), file))
        .iterator();
  }

  private NavigableMap<Long, Finding> examine(NavigableMap<Long, Batch> batches, Progress progress)
      throws IOException {
    NavigableMap<Long, Finding> findings = new TreeMap<>();
    for (Map.Entry<Long, Batch> batch : batches.entrySet()) {
      Optional<ManifestFile> gone =
          batch.getValue().manifests().stream().filter(this::isGone).findFirst();
      if (gone.isEmpty()) {
        listed.put(batch.getKey(), pathsOf(batch.getValue().read(table)));
      } else {
        missing.put(batch.getKey(), gone.get().path());
        findings.put(batch.getKey(), Finding.MANIFEST_MISSING);
      }
    }
    Set<String> paths = listed.values().stream().flatMap(List::stream).collect(Collectors.toSet());
    Set<String> held = liveAmong(paths);
    if (held.size() < paths.size()
        && (!progress.isExact || listed.firstKey() <= progress.committed)) {
      held.addAll(formerAmong(paths));
    }
    listed.forEach(
        (checkpoint, files) -> {
          if (files.stream().anyMatch(held::contains)) {
            findings.put(checkpoint, Finding.IN_TABLE);
          } else {
            findings.put(
                checkpoint,
                allExist(checkpoint, files.stream()) ? Finding.WAITING : Finding.FILE_MISSING);
          }
        });
    return findings;
  }

  /** Under a job id that is used again, Iceberg's committer may write another in its place. */
  private boolean isGone(ManifestFile manifest) {
    return !exists(manifest.path())
        || (run.isStock()
            && table.io().newInputFile(manifest.path()).getLength() != manifest.length());
  }

  /** Those that a snapshot has removed, or that were rolled back. */
  private Set<String> formerAmong(Set<String> paths) {
    Set<Long> ancestors = new HashSet<>();
    ancestors().forEach(snapshot -> ancestors.add(snapshot.snapshotId()));
    Set<String> former = new HashSet<>();
    Consumer<ContentFile<?>> note =
        file -> {
          if (paths.contains(file.location())) {
            former.add(file.location());
          }
        };
    for (Snapshot snapshot : table.snapshots()) {
      if (!DataOperations.APPEND.equals(snapshot.operation())) {
        snapshot.removedDataFiles(table.io()).forEach(note);
        snapshot.removedDeleteFiles(table.io()).forEach(note);
      }
      if (!ancestors.contains(snapshot.snapshotId())
          && Run.of(snapshot).filter(run::sharesMarksWith).isPresent()) {
        snapshot.addedDataFiles(table.io()).forEach(note);
        snapshot.addedDeleteFiles(table.io()).forEach(note);
      }
    }
    return former;
  }

  private Set<String> liveAmong(Set<String> paths) throws IOException {
    Set<String> live = new HashSet<>();
    Snapshot head = table.snapshot(destination.branch);
    if (head == null || paths.isEmpty()) {
      return live;
    }
    for (ManifestFile manifest : head.allManifests(table.io())) {
      try (CloseableIterable<? extends ContentFile<?>> files =
          manifest.content() == ManifestContent.DATA
              ? ManifestFiles.read(manifest, table.io(), table.specs())
              : ManifestFiles.readDeleteManifest(manifest, table.io(), table.specs())) {
        for (ContentFile<?> file : files) {
          if (paths.contains(file.location())) {
            live.add(file.location());
          }
        }
      }
    }
    return live;
  }

  private static List<String> pathsOf(List<WriteResult> steps) {
    return steps.stream()
        .flatMap(
            step ->
                Stream.<ContentFile<?>>concat(
                    Stream.of(step.dataFiles()), Stream.of(step.deleteFiles())))
        .map(ContentFile::location)
        .collect(toList());
  }

  private boolean allExist(long checkpoint, Stream<String> files) {
    Optional<String> gone = files.filter(file -> !exists(file)).findFirst();
    gone.ifPresent(file -> missing.put(checkpoint, file));
    return gone.isEmpty();
  }

  private boolean exists(String file) {
    try {
      return table.io().newInputFile(file).exists();
    } catch (NotFoundException e) {
      return false;
    }
  }
}
