package dev.weir.runtime.iceberg.upkeep.compaction;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.FileContent;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.util.ContentFileUtil;

/**
 * The files of the partitions that one commit compacts. A partition with too many is taken as it
 * was at an earlier sequence number, the cutoff. The new files get that number, so every later
 * equality delete applies to them as it did to the old ones.
 */
final class Batch {
  private final LiveFiles live;
  private final TableMetadata table;
  private final PartitionId home;
  private final Map<PartitionId, PartitionFiles> partitions = new LinkedHashMap<>();
  private final Map<String, PartitionFiles> byDataFile = new HashMap<>();
  private final List<DeleteFile> globalDeletes = new ArrayList<>();
  private final long cutoff;

  private Batch(LiveFiles live, List<PartitionId> ids, long cutoff) {
    this.live = live;
    this.table = live.table();
    this.home = PartitionId.ofGlobalDeletes(table);
    this.cutoff = cutoff;
    ids.forEach(id -> partitions.put(id, new PartitionFiles()));
  }

  /**
   * @param applied how far the table's global deletes have been applied to other partitions
   */
  static Batch load(LiveFiles live, List<PartitionId> ids, long cutoff, GlobalDeletes applied) {
    Batch batch = new Batch(live, ids, cutoff);
    long spentElsewhere = batch.loadData(applied);
    batch.loadDeletes();
    batch.shareGlobalDeletes(spentElsewhere);
    long needed = batch.isPartial() ? batch.neededCutoff() : cutoff;
    return needed > cutoff ? load(live, ids, needed, applied) : batch;
  }

  /** The highest cutoff under which a partition's oldest files fit one commit. */
  static long cutoffFor(LiveFiles live, PartitionId id, CompactionPolicy policy) {
    TableMetadata table = live.table();
    Cutoff cutoff = new Cutoff(policy);
    live.forEachDataFile(
        (file, manifest) -> {
          if (PartitionId.of(file, table).equals(id)) {
            cutoff.addDataFile(file.dataSequenceNumber(), file.fileSizeInBytes());
          }
        });
    live.forEachDeleteFile(
        file -> {
          if (PartitionId.isGlobal(file, table) || PartitionId.of(file, table).equals(id)) {
            cutoff.addDeleteFile(file.dataSequenceNumber());
          }
        });
    return cutoff.sequenceNumber().orElse(live.snapshot().sequenceNumber());
  }

  PartitionFiles files(PartitionId id) {
    return requireNonNull(partitions.get(id));
  }

  long cutoff() {
    return cutoff;
  }

  boolean isPartial() {
    return cutoff < live.snapshot().sequenceNumber();
  }

  /** Returns the sequence number up to which no global delete is needed outside their partition. */
  private long loadData(GlobalDeletes applied) {
    long[] spent = {cutoff};
    live.forEachDataFile(
        (file, manifest) -> {
          PartitionId id = PartitionId.of(file, table);
          PartitionFiles partition = partitions.get(id);
          if (partition != null && file.dataSequenceNumber() <= cutoff) {
            partition.data.add(file);
            byDataFile.put(file.location(), partition);
          }
          if (!id.equals(home)) {
            spent[0] = Math.min(spent[0], applied.through(id, file));
          }
        });
    return spent[0];
  }

  private void loadDeletes() {
    Map<String, List<DeleteFile>> withoutTheirFile = new HashMap<>();
    live.forEachDeleteFile(
        whole -> {
          DeleteFile file = whole.copyWithoutStats();
          boolean inTime = file.dataSequenceNumber() <= cutoff;
          if (PartitionId.isGlobal(file, table)) {
            if (inTime) {
              globalDeletes.add(file);
            }
            return;
          }
          PartitionFiles own = partitions.get(PartitionId.of(file, table));
          String path = ContentFileUtil.referencedDataFileLocation(whole);
          PartitionFiles target = path == null ? own : byDataFile.get(path);
          // A position does not survive a rewrite, so such a delete cannot wait for its turn.
          if (target != null && (inTime || file.content() == FileContent.POSITION_DELETES)) {
            target.deletes.add(file);
          }
          if (own != null && inTime) {
            own.spent.add(file);
            if (path != null && target != own) {
              withoutTheirFile.computeIfAbsent(path, any -> new ArrayList<>()).add(file);
            }
          }
        });
    if (!withoutTheirFile.isEmpty()) {
      // Readers go by the path alone, also where a writer has filed the delete in another
      // partition.
      live.forEachDataFile(
          (data, manifest) -> {
            for (DeleteFile file : withoutTheirFile.getOrDefault(data.location(), List.of())) {
              files(PartitionId.of(file, table)).spent.remove(file);
            }
          });
    }
  }

  private void shareGlobalDeletes(long spentElsewhere) {
    partitions.values().forEach(partition -> partition.deletes.addAll(globalDeletes));
    if (partitions.containsKey(home)) {
      Set<String> needed =
          globalDeletes.stream()
              .filter(file -> file.dataSequenceNumber() > spentElsewhere)
              .map(DeleteFile::location)
              .collect(toSet());
      globalDeletes.stream()
          .filter(file -> !needed.contains(file.location()))
          .forEach(files(home).spent::add);
    }
  }

  /**
   * Two kinds of later file cannot be left for later: one that was committed twice, since a commit
   * removes files by path, and a delete by a dropped column, which the new files would lack.
   */
  private long neededCutoff() {
    Set<String> paths = new HashSet<>(byDataFile.keySet());
    partitions.values().forEach(files -> files.spent.forEach(file -> paths.add(file.location())));
    long[] needed = {cutoff};
    live.forEachDataFile(
        (file, manifest) -> {
          if (paths.contains(file.location())) {
            needed[0] = Math.max(needed[0], file.dataSequenceNumber());
          }
        });
    live.forEachDeleteFile(
        file -> {
          boolean near =
              PartitionId.isGlobal(file, table)
                  || partitions.containsKey(PartitionId.of(file, table));
          if (paths.contains(file.location()) || (near && usesDroppedColumn(file))) {
            needed[0] = Math.max(needed[0], file.dataSequenceNumber());
          }
        });
    return needed[0];
  }

  private boolean usesDroppedColumn(DeleteFile file) {
    return file.content() == FileContent.EQUALITY_DELETES
        && file.equalityFieldIds().stream().anyMatch(id -> table.schema().findField(id) == null);
  }

  /** Adds up files by sequence number, to find where a commit is full. */
  private static final class Cutoff {
    private final CompactionPolicy policy;
    private final NavigableMap<Long, long[]> filesAndBytes = new TreeMap<>();
    private final TreeSet<Long> dataSequences = new TreeSet<>();

    Cutoff(CompactionPolicy policy) {
      this.policy = policy;
    }

    void addDataFile(long sequence, long bytes) {
      dataSequences.add(sequence);
      if (policy.isSmall(bytes)) {
        add(sequence, bytes);
      }
    }

    void addDeleteFile(long sequence) {
      add(sequence, 0);
    }

    private void add(long sequence, long bytes) {
      long[] sums = filesAndBytes.computeIfAbsent(sequence, any -> new long[2]);
      sums[0]++;
      sums[1] += bytes;
    }

    /** Ends just before a data file, for the reason that {@link RewriteCommit} gives. */
    Optional<Long> sequenceNumber() {
      long files = 0;
      long bytes = 0;
      for (Map.Entry<Long, long[]> commit : filesAndBytes.entrySet()) {
        files += commit.getValue()[0];
        bytes += commit.getValue()[1];
        if (!policy.fitsOneCommit(files, bytes)) {
          return Optional.ofNullable(dataSequences.higher(commit.getKey())).map(next -> next - 1);
        }
      }
      return Optional.empty();
    }
  }
}
