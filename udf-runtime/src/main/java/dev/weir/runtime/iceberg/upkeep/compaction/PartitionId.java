package dev.weir.runtime.iceberg.upkeep.compaction;

import java.util.ArrayList;
import java.util.List;
import org.apache.iceberg.ContentFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.FileContent;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.TableMetadata;
import org.jspecify.annotations.Nullable;

/** A partition of one spec. The same values under another spec are another partition. */
final class PartitionId {
  private final int specId;
  private final List<@Nullable Object> values = new ArrayList<>();

  private PartitionId(int specId) {
    this.specId = specId;
  }

  static PartitionId of(ContentFile<?> file, TableMetadata table) {
    PartitionSpec spec = table.spec(file.specId());
    PartitionId id = new PartitionId(spec.specId());
    for (int i = 0; spec.isPartitioned() && i < spec.fields().size(); i++) {
      Object value = file.partition().get(i, Object.class);
      id.values.add(value instanceof CharSequence ? value.toString() : value);
    }
    return id;
  }

  /**
   * An equality delete of an unpartitioned spec applies to the whole table. All of those are
   * counted in this one partition, and leave the table when it is compacted.
   */
  static PartitionId ofGlobalDeletes(TableMetadata table) {
    return new PartitionId(
        table.specs().stream()
            .filter(PartitionSpec::isUnpartitioned)
            .mapToInt(PartitionSpec::specId)
            .max()
            .orElse(-1));
  }

  static boolean isGlobal(DeleteFile file, TableMetadata table) {
    return file.content() == FileContent.EQUALITY_DELETES
        && table.spec(file.specId()).isUnpartitioned();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof PartitionId
        && specId == ((PartitionId) other).specId
        && values.equals(((PartitionId) other).values);
  }

  @Override
  public int hashCode() {
    return 31 * values.hashCode() + specId;
  }

  @Override
  public String toString() {
    return values + " of spec " + specId;
  }
}
