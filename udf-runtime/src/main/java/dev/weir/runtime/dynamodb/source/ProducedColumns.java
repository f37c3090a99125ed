package dev.weir.runtime.dynamodb.source;

import java.io.Serializable;
import java.util.List;
import org.apache.flink.table.types.logical.RowType;

/** The rows that a source is to give. */
public final class ProducedColumns implements Serializable {
  private static final long serialVersionUID = 1L;

  final RowType physical;

  /** Empty if none is declared. Then nothing keeps the items, and a change is a put or a delete. */
  final List<String> primaryKey;

  final List<ReadableMetadata> metadata;

  public ProducedColumns(RowType physical, List<String> primaryKey) {
    this(physical, primaryKey, List.of());
    // So that a type that cannot be read shows in a plan.
    physical.getChildren().forEach(ValueDecoder::of);
  }

  private ProducedColumns(
      RowType physical, List<String> primaryKey, List<ReadableMetadata> metadata) {
    this.physical = physical;
    this.primaryKey = List.copyOf(primaryKey);
    this.metadata = List.copyOf(metadata);
  }

  ProducedColumns with(List<ReadableMetadata> other) {
    return new ProducedColumns(physical, primaryKey, other);
  }
}
