package dev.weir.planner.preview;

import dev.weir.planner.protocol.Preview;
import dev.weir.planner.protocol.PreviewRequest;
import dev.weir.sql.SqlException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.table.catalog.ObjectIdentifier;
import org.apache.flink.table.catalog.ResolvedSchema;
import org.apache.flink.table.catalog.UniqueConstraint;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.types.RowKind;
import org.jspecify.annotations.Nullable;

/** What one sink has got, as changes and as the table that they leave. */
final class SinkTable {
  private static final int MAX_CHANGES = 100_000;

  private final ObjectIdentifier identifier;
  private final RowType type;
  private final List<String> key;
  private final List<Map<String, @Nullable Object>> changelog = new ArrayList<>();
  private final List<Map<String, @Nullable Object>> retractChangelog = new ArrayList<>();

  /** By their keys, or else by all their columns, which may then be there several times. */
  private final Map<Object, List<Map<String, @Nullable Object>>> rows = new LinkedHashMap<>();

  SinkTable(ObjectIdentifier identifier, ResolvedSchema schema) {
    this.identifier = identifier;
    type = (RowType) schema.toSinkRowDataType().getLogicalType();
    key = schema.getPrimaryKey().map(UniqueConstraint::getColumns).orElse(List.of());
  }

  synchronized void add(RowKind kind, Map<String, @Nullable Object> row) {
    if (changelog.size() == MAX_CHANGES) {
      throw new SqlException(
          identifier.getObjectName() + " got more than " + MAX_CHANGES + " rows. Give fewer.");
    }
    changelog.add(change(kind, row));
    List<Map<String, @Nullable Object>> same =
        rows.computeIfAbsent(
            key.isEmpty() ? row : key.stream().map(row::get).toList(), unused -> new ArrayList<>());
    boolean adds = kind == RowKind.INSERT || kind == RowKind.UPDATE_AFTER;
    boolean upsert = adds && !key.isEmpty();
    if (!same.isEmpty() && (!adds || upsert)) {
      retractChangelog.add(change(upsert ? RowKind.UPDATE_BEFORE : kind, same.remove(0)));
    }
    if (adds) {
      same.add(row);
      boolean replaces =
          !retractChangelog.isEmpty()
              && RowKind.UPDATE_BEFORE
                  .shortString()
                  .equals(
                      retractChangelog.get(retractChangelog.size() - 1).get(PreviewRequest.KIND));
      RowKind seen = replaces ? RowKind.UPDATE_AFTER : RowKind.INSERT;
      retractChangelog.add(change(upsert ? seen : kind, row));
    }
  }

  private static Map<String, @Nullable Object> change(
      RowKind kind, Map<String, @Nullable Object> row) {
    Map<String, @Nullable Object> change = new LinkedHashMap<>();
    change.put(PreviewRequest.KIND, kind.shortString());
    change.putAll(row);
    return change;
  }

  ObjectIdentifier identifier() {
    return identifier;
  }

  RowType type() {
    return type;
  }

  synchronized Preview.Sink result() {
    return new Preview.Sink(
        changelog, retractChangelog, rows.values().stream().flatMap(List::stream).toList());
  }
}
