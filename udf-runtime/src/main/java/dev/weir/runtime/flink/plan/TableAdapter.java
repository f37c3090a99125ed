package dev.weir.runtime.flink.plan;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.RecordingPlanner;
import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Expression;
import dev.weir.runtime.model.Node;
import dev.weir.runtime.model.Table;
import dev.weir.runtime.model.TableNodes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.functions.source.InputFormatSourceFunction;
import org.apache.flink.streaming.api.transformations.LegacySourceTransformation;
import org.apache.flink.streaming.api.transformations.WithBoundedness;
import org.apache.flink.table.api.TableConfig;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.config.ExecutionConfigOptions;
import org.apache.flink.table.api.internal.TableEnvironmentImpl;
import org.apache.flink.table.catalog.CatalogDescriptor;
import org.apache.flink.table.catalog.CatalogManager;
import org.apache.flink.table.catalog.Column;
import org.apache.flink.table.catalog.ContextResolvedTable;
import org.apache.flink.table.catalog.ObjectIdentifier;
import org.apache.flink.table.catalog.ResolvedSchema;
import org.apache.flink.table.catalog.UniqueConstraint;
import org.apache.flink.table.connector.source.ScanTableSource;
import org.apache.flink.table.types.logical.RowType;
import org.apache.flink.table.watermark.WatermarkParams;
import org.apache.flink.types.RowKind;
import org.jspecify.annotations.Nullable;

/** Reads the tables of a plan, and the scans of them. */
public final class TableAdapter {
  private static final String HINTS = "org.apache.flink.table.planner.hint.FlinkHints";

  private static final Set<String> UNDERSTOOD =
      Set.of(
          "ProjectPushDownSpec",
          "ReadingMetadataSpec",
          "WatermarkPushDownSpec",
          "SourceWatermarkSpec",
          "FilterPushDownSpec");

  private final CatalogManager catalogs;
  private final TableConfig config;

  /** By each use's connector. Only the optimiser's nodes have the hints, and no exec node does. */
  private final Map<Reflected, Map<String, String>> hints = new HashMap<>();

  TableAdapter(TableEnvironment tables, List<RecordingPlanner.Translation> translations) {
    catalogs = ((TableEnvironmentImpl) tables).getCatalogManager();
    config = tables.getConfig();
    Set<Reflected> seen = new HashSet<>();
    translations.forEach(translation -> noteHints(translation.optimised, seen));
  }

  /** What messages and plans call a table: its catalog is named unless it is the built-in one. */
  public static String nameOf(ObjectIdentifier id, CatalogManager catalogs) {
    return id.getCatalogName().equals(catalogs.getBuiltInCatalogName())
        ? id.getObjectName()
        : id.asSummaryString();
  }

  private void noteHints(Reflected node, Set<Reflected> seen) {
    if (!seen.add(node)) {
      return;
    }
    if (node.is("CommonPhysicalTableSourceScan")) {
      hints.put(node.call("getTable").call("tableSource"), optionsIn(node, node.call("getHints")));
    } else if (node.is("Sink")) {
      hints.put(node.call("tableSink"), optionsIn(node, node.call("hints")));
    }
    node.call("getInputs").list().forEach(input -> noteHints(input, seen));
  }

  private static Map<String, String> optionsIn(Reflected node, Reflected given) {
    Map<String, String> options = new TreeMap<>();
    node.callStatic(HINTS, "getHintedOptions", given)
        .entries()
        .forEach((key, value) -> options.put(key, value.toString()));
    return options;
  }

  Table ofSink(Reflected spec) {
    return of(spec, hints.get(spec.field("tableSink")));
  }

  Table of(Reflected spec, @Nullable Map<String, String> hinted) {
    ContextResolvedTable table = resolved(spec);
    ObjectIdentifier id = table.getIdentifier();
    boolean local =
        table.isAnonymous() || id.getCatalogName().equals(catalogs.getBuiltInCatalogName());
    Map<String, String> catalog =
        local || table.isTemporary()
            ? Map.of()
            : catalogs
                .getCatalogDescriptor(id.getCatalogName())
                .map(CatalogDescriptor::getConfiguration)
                .map(Configuration::toMap)
                .orElse(Map.of());
    return new Table(
        local ? id.getObjectName() : nameOf(id, catalogs),
        table.isAnonymous() ? "" : id.getDatabaseName(),
        id.getObjectName(),
        table.getResolvedTable().getOptions(),
        catalog,
        hinted,
        schemaOf(table.getResolvedSchema()));
  }

  static ContextResolvedTable resolved(Reflected spec) {
    return spec.field("contextResolvedTable").as(ContextResolvedTable.class);
  }

  private static Table.Schema schemaOf(ResolvedSchema schema) {
    Map<String, String> metadata = new HashMap<>();
    for (Column column : schema.getColumns()) {
      if (column instanceof Column.MetadataColumn) {
        metadata.put(
            column.getName(),
            ((Column.MetadataColumn) column).getMetadataKey().orElse(column.getName()));
      }
    }
    return new Table.Schema(
        schema.getColumnNames(),
        schema.getColumns().stream()
            .filter(Column::isPhysical)
            .map(Column::getName)
            .collect(toList()),
        metadata,
        schema.getPrimaryKey().map(UniqueConstraint::getColumns).orElse(List.of()));
  }

  Node scan(Node.Header header, Reflected node, ExpressionAdapter expressions) {
    Reflected spec = node.field("tableSourceSpec");
    Reflected source = spec.field("tableSource");
    Table table = of(spec, hints.get(source));
    List<Reflected> abilities =
        spec.optional("sourceAbilities").map(Reflected::list).orElse(List.of());
    return new TableNodes.Scan(
        header,
        table,
        isEndingGenerator(source, table)
            || ExecNodes.stepsOf(node).stream().anyMatch(TableAdapter::isBounded),
        !source.as(ScanTableSource.class).getChangelogMode().containsOnly(RowKind.INSERT),
        !resolved(spec).getResolvedSchema().getWatermarkSpecs().isEmpty()
            && !hasIdleTimeout(abilities),
        pushedFilters(resolved(spec).getResolvedSchema(), abilities, expressions),
        abilities.stream()
            .filter(ability -> !UNDERSTOOD.contains(ability.kind()))
            .map(
                ability ->
                    ability.kind()
                        + Stream.of("partitions", "limit")
                            .filter(ability::has)
                            .map(ability::field)
                            .collect(toList()))
            .collect(toList()));
  }

  private static List<TableNodes.PushedFilter> pushedFilters(
      ResolvedSchema schema, List<Reflected> abilities, ExpressionAdapter expressions) {
    List<TableNodes.PushedFilter> filters = new ArrayList<>();
    RowType row = (RowType) schema.toPhysicalRowDataType().getLogicalType();
    for (Reflected ability : abilities) {
      Optional<?> produced = ability.call("getProducedType").as(Optional.class);
      row = produced.map(RowType.class::cast).orElse(row);
      if (ability.is("FilterPushDownSpec")) {
        List<ColumnType> types = row.getChildren().stream().map(TypeAdapter::of).collect(toList());
        for (Expression condition : expressions.ofAll(ability.field("predicates"))) {
          filters.add(new TableNodes.PushedFilter(condition, row.getFieldNames(), types));
        }
      }
    }
    return filters;
  }

  /** datagen ends without saying so. A hint can give it its number of rows. */
  private static boolean isEndingGenerator(Reflected source, Table table) {
    return source.is("DataGenTableSource")
        && (source.optional("numberOfRows").isPresent()
            || table.options.keySet().stream()
                .anyMatch(key -> key.startsWith("fields.") && key.endsWith(".end")));
  }

  /** Flink calls an input format, such as JDBC's, unbounded, though it always ends. */
  @SuppressWarnings("deprecation")
  private static boolean isBounded(Transformation<?> step) {
    return (step instanceof WithBoundedness
            && ((WithBoundedness) step).getBoundedness() == Boundedness.BOUNDED)
        || (step instanceof LegacySourceTransformation
            && ((LegacySourceTransformation<?>) step).getOperator().getUserFunction()
                instanceof InputFormatSourceFunction);
  }

  /** A table's own timeout counts only if its connector makes the watermarks. */
  private boolean hasIdleTimeout(List<Reflected> abilities) {
    return abilities.stream()
            .filter(ability -> ability.is("WatermarkPushDownSpec"))
            .flatMap(ability -> ability.optional("watermarkParams").stream())
            .map(params -> params.as(WatermarkParams.class).getSourceIdleTimeout())
            .filter(millis -> millis >= 0)
            .findFirst()
            .orElse(config.get(ExecutionConfigOptions.TABLE_EXEC_SOURCE_IDLE_TIMEOUT).toMillis())
        > 0;
  }
}
