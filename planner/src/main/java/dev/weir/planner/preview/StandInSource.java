package dev.weir.planner.preview;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.table.catalog.Column;
import org.apache.flink.table.catalog.ResolvedSchema;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.connector.source.LookupTableSource;
import org.apache.flink.table.connector.source.ScanTableSource;
import org.apache.flink.table.connector.source.SourceFunctionProvider;
import org.apache.flink.table.connector.source.abilities.SupportsReadingMetadata;
import org.apache.flink.table.connector.source.abilities.SupportsWatermarkPushDown;
import org.apache.flink.table.connector.source.lookup.LookupFunctionProvider;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.functions.LookupFunction;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;
import org.jspecify.annotations.Nullable;

/** A source of given rows, with the real connector's kinds of change and metadata. */
@SuppressWarnings("deprecation")
final class StandInSource
    implements ScanTableSource,
        LookupTableSource,
        SupportsReadingMetadata,
        SupportsWatermarkPushDown {
  private final String session;
  private final DynamicTableSource real;
  private final ChangelogMode changes;
  private final ResolvedSchema schema;
  private final RowType givenType;
  private final List<List<GenericRowData>> turns;
  private RowType type;
  private List<String> metadata = List.of();
  private WatermarkStrategy<RowData> watermarks = WatermarkStrategy.noWatermarks();

  StandInSource(
      String session,
      DynamicTableSource real,
      ChangelogMode changes,
      ResolvedSchema schema,
      RowType givenType,
      List<List<GenericRowData>> turns) {
    this.session = session;
    this.real = real;
    this.changes = changes;
    this.schema = schema;
    this.givenType = givenType;
    this.turns = turns;
    type = (RowType) schema.toPhysicalRowDataType().getLogicalType();
  }

  @Override
  public ChangelogMode getChangelogMode() {
    return changes;
  }

  /** Each has the type of its column, so that a value needs no cast on its way. */
  @Override
  public Map<String, DataType> listReadableMetadata() {
    Map<String, DataType> known =
        new LinkedHashMap<>(
            real instanceof SupportsReadingMetadata reading
                ? reading.listReadableMetadata()
                : Map.of());
    metadataColumns(schema).forEach((key, column) -> known.replace(key, column.getDataType()));
    return known;
  }

  @Override
  public void applyReadableMetadata(List<String> keys, DataType produced) {
    metadata =
        keys.stream()
            .map(key -> requireNonNull(metadataColumns(schema).get(key)).getName())
            .toList();
    type = (RowType) produced.getLogicalType();
  }

  static Map<String, Column> metadataColumns(ResolvedSchema schema) {
    Map<String, Column> columns = new HashMap<>();
    for (Column column : schema.getColumns()) {
      if (column instanceof Column.MetadataColumn declared) {
        columns.put(declared.getMetadataKey().orElse(declared.getName()), declared);
      }
    }
    return columns;
  }

  @Override
  public void applyWatermark(WatermarkStrategy<RowData> strategy) {
    watermarks = strategy;
  }

  @Override
  public ScanRuntimeProvider getScanRuntimeProvider(ScanContext context) {
    return SourceFunctionProvider.of(
        new RowSourceFunction(session, new SerializedRows(type, produced()), watermarks), false);
  }

  @Override
  public LookupRuntimeProvider getLookupRuntimeProvider(LookupContext context) {
    return LookupFunctionProvider.of(
        new Lookup(
            new SerializedRows(type, produced()),
            type,
            Stream.of(context.getKeys()).mapToInt(path -> path[0]).toArray()));
  }

  private List<List<RowData>> produced() {
    List<String> names =
        new ArrayList<>(type.getFieldNames().subList(0, type.getFieldCount() - metadata.size()));
    names.addAll(metadata);
    return turns.stream()
        .map(
            turn ->
                turn.stream()
                    .<RowData>map(
                        row ->
                            GenericRowData.ofKind(
                                row.getRowKind(),
                                names.stream()
                                    .map(name -> row.getField(givenType.getFieldIndex(name)))
                                    .toArray()))
                    .toList())
        .toList();
  }

  @Override
  public DynamicTableSource copy() {
    StandInSource copy = new StandInSource(session, real, changes, schema, givenType, turns);
    copy.type = type;
    copy.metadata = metadata;
    copy.watermarks = watermarks;
    return copy;
  }

  @Override
  public String asSummaryString() {
    return real.asSummaryString();
  }

  /** Finds rows among all that the table is given, whatever their turn. */
  public static final class Lookup extends LookupFunction {
    private static final long serialVersionUID = 1L;

    private final SerializedRows rows;
    private final RowType type;
    private final int[] keys;

    Lookup(SerializedRows rows, RowType type, int[] keys) {
      this.rows = rows;
      this.type = type;
      this.keys = keys;
    }

    @Override
    public Collection<RowData> lookup(RowData key) throws IOException {
      return rows.unpack().stream()
          .flatMap(List::stream)
          .filter(
              row ->
                  IntStream.range(0, keys.length)
                      .allMatch(i -> Objects.equals(value(key, i, i), value(row, keys[i], i))))
          .toList();
    }

    private @Nullable Object value(RowData row, int at, int key) {
      LogicalType column = type.getTypeAt(keys[key]).copy(true);
      return JsonConverter.fromFlink(
          RowData.createFieldGetter(column, at).getFieldOrNull(row), column);
    }
  }
}
