package dev.weir.runtime.iceberg.upkeep.compaction;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.FileContent;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.io.DeleteSchemaUtil;
import org.roaringbitmap.longlong.Roaring64Bitmap;

/**
 * Finds the positions of a partition's deleted rows. Iceberg's own filter loads every delete for
 * each data file. This reads each delete file once, holds only as many keys as fit its budget, and
 * passes the key columns of the older data files by each such chunk.
 */
final class DeletedRows {
  /** A map's entry, the buffer, the array's header and the boxed number. */
  private static final int BYTES_PER_KEY = 144;

  private final List<DataFile> data;
  private final RecordReader reader;
  private final Map<DataFile, Roaring64Bitmap> positions = new IdentityHashMap<>();
  private final Map<ByteBuffer, Long> newestDeleteByKey = new HashMap<>();
  private long chunkBytes;

  private DeletedRows(List<DataFile> data, RecordReader reader) {
    this.data = data;
    this.reader = reader;
    data.forEach(file -> positions.put(file, new Roaring64Bitmap()));
  }

  /**
   * Covers the oldest of the files, and no more of them once those with deleted rows are enough for
   * one commit. A file that was committed twice is covered in both places or in neither.
   */
  static DeletedRows inOldest(
      List<DataFile> data,
      List<DeleteFile> deletes,
      TableMetadata table,
      RecordReader reader,
      Limits limits) {
    Iterator<List<DataFile>> byPath =
        data.stream()
            .sorted(Comparator.comparing(DataFile::dataSequenceNumber))
            .collect(groupingBy(DataFile::location, LinkedHashMap::new, toList()))
            .values()
            .iterator();
    DeletedRows all = new DeletedRows(new ArrayList<>(), reader);
    long hitBytes = 0;
    while (byPath.hasNext() && hitBytes < limits.rewriteBytes()) {
      List<DataFile> next = new ArrayList<>();
      for (long bytes = 0; byPath.hasNext() && bytes < limits.rewriteBytes(); ) {
        List<DataFile> entries = byPath.next();
        next.addAll(entries);
        bytes += entries.get(0).fileSizeInBytes();
      }
      all.positions.putAll(in(next, deletes, table, reader, limits.bytes()).positions);
      all.data.addAll(next);
      hitBytes +=
          next.stream()
              .filter(file -> all.count(file) > 0)
              .mapToLong(DataFile::fileSizeInBytes)
              .sum();
    }
    return all;
  }

  private static DeletedRows in(
      List<DataFile> data,
      List<DeleteFile> all,
      TableMetadata table,
      RecordReader reader,
      long maxBytes) {
    DeletedRows rows = new DeletedRows(data, reader);
    long oldestData =
        data.stream().mapToLong(DataFile::dataSequenceNumber).min().orElse(Long.MAX_VALUE);
    Map<String, List<DataFile>> byPath = data.stream().collect(groupingBy(DataFile::location));
    Map<Set<Integer>, List<DeleteFile>> byKey = new HashMap<>();
    for (DeleteFile file : all) {
      if (file.content() == FileContent.POSITION_DELETES) {
        if (file.dataSequenceNumber() >= oldestData) {
          rows.applyPositions(file, byPath);
        }
      } else if (file.dataSequenceNumber() > oldestData) {
        byKey
            .computeIfAbsent(Set.copyOf(file.equalityFieldIds()), any -> new ArrayList<>())
            .add(file);
      }
    }
    byKey.forEach((ids, deletes) -> rows.applyKeys(deletes, new EqualityKey(ids, table), maxBytes));
    return rows;
  }

  List<DataFile> files() {
    return data;
  }

  boolean covers(DataFile file) {
    return positions.containsKey(file);
  }

  boolean contains(DataFile file, long position) {
    return of(file).contains(position);
  }

  long count(DataFile file) {
    return of(file).getLongCardinality();
  }

  /** The share of the file's size that its remaining rows take. */
  long liveBytes(DataFile file) {
    double live = (double) (file.recordCount() - count(file)) / Math.max(1, file.recordCount());
    return (long) Math.ceil(live * file.fileSizeInBytes());
  }

  private Roaring64Bitmap of(DataFile file) {
    return requireNonNull(positions.get(file));
  }

  private void applyPositions(DeleteFile deletes, Map<String, List<DataFile>> byPath) {
    reader.read(
        deletes,
        DeleteSchemaUtil.pathPosSchema(),
        (row, any) -> {
          long position = row.get(1, Long.class);
          for (DataFile file : byPath.getOrDefault(row.get(0).toString(), List.of())) {
            if (file.dataSequenceNumber() <= deletes.dataSequenceNumber()
                && position >= 0
                && position < file.recordCount()) {
              of(file).addLong(position);
            }
          }
        });
  }

  private void applyKeys(List<DeleteFile> deletes, EqualityKey key, long maxBytes) {
    // Oldest first, so that the early chunks concern few data files.
    deletes.sort(Comparator.comparing(DeleteFile::dataSequenceNumber));
    for (DeleteFile file : deletes) {
      Long sequence = file.dataSequenceNumber();
      reader.read(
          file,
          key.schema(),
          (row, any) -> {
            ByteBuffer deleted = key.of(row);
            if (newestDeleteByKey.put(deleted, sequence) == null) {
              chunkBytes += BYTES_PER_KEY + deleted.capacity();
            }
            if (chunkBytes >= maxBytes) {
              applyChunk(key);
            }
          });
    }
    applyChunk(key);
  }

  private void applyChunk(EqualityKey key) {
    long newest = newestDeleteByKey.values().stream().mapToLong(Long::longValue).max().orElse(0);
    for (DataFile file : data) {
      long written = file.dataSequenceNumber();
      if (written < newest && count(file) < file.recordCount()) {
        Roaring64Bitmap deleted = of(file);
        reader.read(
            file,
            key.schema(),
            (row, position) -> {
              if (newestDeleteByKey.getOrDefault(key.of(row), 0L) > written) {
                deleted.addLong(position);
              }
            });
      }
    }
    newestDeleteByKey.clear();
    chunkBytes = 0;
  }
}
