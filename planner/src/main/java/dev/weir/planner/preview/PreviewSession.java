package dev.weir.planner.preview;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.weir.planner.protocol.PreviewRequest;
import dev.weir.runtime.flink.ConnectorInterceptor;
import dev.weir.sql.SqlException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.Phaser;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.flink.table.catalog.Column;
import org.apache.flink.table.catalog.ObjectIdentifier;
import org.apache.flink.table.catalog.ResolvedSchema;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.connector.source.ScanTableSource;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.factories.DynamicTableFactory;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.types.RowKind;
import org.jspecify.annotations.Nullable;

/**
 * One preview's rows, in and out. The job runs in this JVM, so its stand-ins find their session by
 * its id, and no row is serialised to get here.
 */
final class PreviewSession implements ConnectorInterceptor, AutoCloseable {
  private static final Map<String, PreviewSession> OPEN = new ConcurrentHashMap<>();

  /** Rows for one table, all through the job before the next turn's go in. */
  record Turn(String table, List<Map<String, @Nullable Object>> rows) {}

  private final String id = UUID.randomUUID().toString();
  private final List<Turn> turns = new ArrayList<>();
  private final Map<String, List<String>> keys;
  private final Set<String> sources = new TreeSet<>();
  private final Map<String, SinkTable> sinks = new ConcurrentSkipListMap<>();
  private final Map<String, Map<List<Object>, Map<String, Object>>> items =
      new ConcurrentSkipListMap<>();
  private final Phaser readers = new Phaser();

  PreviewSession(PreviewRequest request) {
    request
        .steps()
        .forEach(step -> step.forEach((table, rows) -> turns.add(new Turn(table, rows))));
    keys = request.keys();
    OPEN.put(id, this);
  }

  static PreviewSession of(String id) {
    return requireNonNull(OPEN.get(id));
  }

  String id() {
    return id;
  }

  @Override
  public DynamicTableSource source(DynamicTableFactory.Context context, DynamicTableSource real) {
    String name = context.getObjectIdentifier().getObjectName();
    sources.add(name);
    ChangelogMode changes =
        real instanceof ScanTableSource scan ? scan.getChangelogMode() : ChangelogMode.insertOnly();
    ResolvedSchema schema = context.getCatalogTable().getResolvedSchema();
    RowType given = (RowType) schema.toSourceRowDataType().getLogicalType();
    Set<String> computed =
        schema.getColumns().stream()
            .filter(Column.ComputedColumn.class::isInstance)
            .map(Column::getName)
            .collect(Collectors.toSet());
    RowType settable =
        new RowType(
            given.getFields().stream()
                .filter(field -> !computed.contains(field.getName()))
                .toList());
    List<List<GenericRowData>> rows = new ArrayList<>();
    int number = 0;
    for (Turn turn : turns) {
      List<GenericRowData> ofTurn = new ArrayList<>();
      for (Map<String, @Nullable Object> row :
          turn.table().equals(name) ? turn.rows() : List.<Map<String, @Nullable Object>>of()) {
        String path = name + ", row " + ++number;
        (InlineFile.isOne(row) ? InlineFile.rowsOf(row, path, context, real) : Map.of(path, row))
            .forEach((place, each) -> ofTurn.add(toRow(each, settable, changes, place)));
      }
      rows.add(ofTurn);
    }
    return new StandInSource(id, real, changes, schema, settable, rows);
  }

  private static GenericRowData toRow(
      Map<String, @Nullable Object> given, RowType type, ChangelogMode changes, String path) {
    Map<String, @Nullable Object> columns = new LinkedHashMap<>(given);
    Object kind = requireNonNullElse(columns.remove(PreviewRequest.KIND), "+I");
    GenericRowData row = JsonConverter.toRow(columns, type, path);
    List<RowKind> known =
        Stream.of(RowKind.values())
            .filter(each -> each == RowKind.INSERT || changes.contains(each))
            .toList();
    row.setRowKind(
        known.stream()
            .filter(each -> each.shortString().equals(kind))
            .findFirst()
            .orElseThrow(
                () ->
                    new SqlException(
                        path
                            + " has the kind "
                            + kind
                            + ", but this table gives only "
                            + known.stream().map(RowKind::shortString).collect(joining(", "))
                            + ".")));
    return row;
  }

  @Override
  public DynamicTableSink sink(DynamicTableFactory.Context context, DynamicTableSink real) {
    ObjectIdentifier table = context.getObjectIdentifier();
    ResolvedSchema schema = context.getCatalogTable().getResolvedSchema();
    SinkTable same = sinks.get(table.getObjectName());
    // Only where two tables share a name does the second need its whole one.
    String name =
        same == null || same.identifier().equals(table)
            ? table.getObjectName()
            : table.asSummaryString();
    sinks.putIfAbsent(name, new SinkTable(table, schema));
    return new StandInSink(
        id, name, real, (RowType) schema.toSinkRowDataType().getLogicalType(), schema);
  }

  /** Rows for a table that the job does not read would be ignored in silence. */
  void checkInputs() {
    for (Turn turn : turns) {
      if (!sources.contains(turn.table())) {
        throw new SqlException(
            "There are rows for "
                + turn.table()
                + ", but the script reads only "
                + String.join(", ", sources)
                + ".");
      }
    }
  }

  /** The job's source operators meet here after each turn. */
  Phaser readers() {
    return readers;
  }

  Map<String, SinkTable> sinks() {
    return sinks;
  }

  Optional<List<String>> keysOf(String table) {
    return Optional.ofNullable(keys.get(table));
  }

  /** A table's items by their keys. */
  Map<List<Object>, Map<String, Object>> itemsOf(String table) {
    return items.computeIfAbsent(table, name -> Collections.synchronizedMap(new LinkedHashMap<>()));
  }

  Set<String> dynamoDbTables() {
    return items.keySet();
  }

  @Override
  public void close() {
    readers.forceTermination();
    OPEN.remove(id);
  }
}
