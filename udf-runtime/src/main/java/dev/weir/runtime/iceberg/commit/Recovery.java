package dev.weir.runtime.iceberg.commit;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.iceberg.commit.RestoreDecision.Finding;
import dev.weir.runtime.iceberg.commit.RestoreDecision.Verdict;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.iceberg.ContentFile;
import org.apache.iceberg.ManifestContent;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.ManifestFiles;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableMetadataParser;
import org.apache.iceberg.exceptions.NotFoundException;
import org.apache.iceberg.io.CloseableIterable;
import org.apache.iceberg.io.WriteResult;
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

  private Recovery(Destination destination, TableCommitter committer) {
    this.destination = destination;
    this.committer = committer;
    table = committer.table();
  }

  /** Commits what the snapshot still waited to commit, or fails before it has committed any. */
  static void run(Destination destination, TableCommitter committer, PendingCommits restored)
      throws IOException {
    new Recovery(destination, committer).recover(restored);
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
        RestoreDecision.of(progress, examine(batches.tailMap(progress.committed, false)));
    LOG.info(
        "The snapshot holds checkpoints {} for {}. Its run committed {}. Of the rest: {}",
        batches.keySet(),
        table.name(),
        progress,
        verdicts);
    verdicts.forEach(
        (checkpoint, verdict) -> {
          if (verdict == Verdict.LOST || verdict == Verdict.UNKNOWN) {
            refuseOrSkip(checkpoint, verdict);
          }
        });
    batches.keySet().removeIf(checkpoint -> verdicts.get(checkpoint) != Verdict.COMMIT);
    if (!batches.isEmpty()) {
      committer.commit(restored, batches);
    }
  }

  private void refuseOrSkip(long checkpoint, Verdict verdict) {
    String file = missing.ceilingEntry(checkpoint).getValue();
    String batch =
        checkpoint == WriteResults.END_OF_INPUT
            ? "the end of the input"
            : "checkpoint " + checkpoint;
    String cause =
        verdict == Verdict.LOST
            ? "the rows of "
                + batch
                + " were never committed, and "
                + file
                + " has been deleted, as orphan removal does"
            : "nothing says whether the rows of "
                + batch
                + " were committed, because the table's history has been expired and "
                + file
                + " is gone";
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

  private NavigableMap<Long, Finding> examine(NavigableMap<Long, Batch> batches)
      throws IOException {
    NavigableMap<Long, Finding> findings = new TreeMap<>();
    Map<Long, List<String>> listed = new HashMap<>();
    for (Map.Entry<Long, Batch> batch : batches.entrySet()) {
      if (allExist(batch.getKey(), batch.getValue().manifests().stream().map(ManifestFile::path))) {
        listed.put(batch.getKey(), pathsOf(batch.getValue().read(table)));
      } else {
        findings.put(batch.getKey(), Finding.MANIFEST_MISSING);
      }
    }
    Set<String> live =
        liveAmong(listed.values().stream().flatMap(List::stream).collect(Collectors.toSet()));
    listed.forEach(
        (checkpoint, files) -> {
          if (files.stream().anyMatch(live::contains)) {
            findings.put(checkpoint, Finding.IN_TABLE);
          } else {
            findings.put(
                checkpoint,
                allExist(checkpoint, files.stream()) ? Finding.WAITING : Finding.FILE_MISSING);
          }
        });
    return findings;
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
