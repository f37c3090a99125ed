package dev.weir.runtime.iceberg.upkeep.compaction;

import java.util.ArrayList;
import java.util.List;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;

/** A partition's data files up to a sequence number, and the deletes that can apply to them. */
final class PartitionFiles {
  final List<DataFile> data = new ArrayList<>();
  final List<DeleteFile> deletes = new ArrayList<>();

  /** The deletes that apply to nothing once no file in {@link #data} has a deleted row. */
  final List<DeleteFile> spent = new ArrayList<>();
}
