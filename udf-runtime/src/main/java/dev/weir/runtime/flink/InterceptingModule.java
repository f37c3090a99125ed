package dev.weir.runtime.flink;

import dev.weir.sql.SecretReferences;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.table.catalog.ResolvedCatalogTable;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.factories.DynamicTableSinkFactory;
import org.apache.flink.table.factories.DynamicTableSourceFactory;
import org.apache.flink.table.factories.FactoryUtil;
import org.apache.flink.table.module.Module;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.interceptor.Context;

/** Stands before every connector's factory. Flink asks a module's factories first. */
public final class InterceptingModule
    implements Module, DynamicTableSourceFactory, DynamicTableSinkFactory {
  private final ConnectorInterceptor connectors;
  private final UnaryOperator<ResolvedCatalogTable> prepare;
  private final @Nullable Object catalogs;

  /**
   * @param prepare changes a table before its real factory sees it
   * @param catalogs a catalog's own factory, or null to find one by the connector option
   */
  public InterceptingModule(
      ConnectorInterceptor connectors,
      UnaryOperator<ResolvedCatalogTable> prepare,
      @Nullable Object catalogs) {
    this.connectors = connectors;
    this.prepare = prepare;
    this.catalogs = catalogs;
  }

  @Override
  public DynamicTableSource createDynamicTableSource(Context context) {
    return connectors.source(
        context,
        FactoryUtil.createDynamicTableSource(
            (DynamicTableSourceFactory) catalogs,
            context.getObjectIdentifier(),
            prepared(context),
            Map.of(),
            context.getConfiguration(),
            context.getClassLoader(),
            context.isTemporary()));
  }

  @Override
  public DynamicTableSink createDynamicTableSink(Context context) {
    return connectors.sink(
        context,
        FactoryUtil.createDynamicTableSink(
            (DynamicTableSinkFactory) catalogs,
            context.getObjectIdentifier(),
            prepared(context),
            Map.of(),
            context.getConfiguration(),
            context.getClassLoader(),
            context.isTemporary()));
  }

  /** The context's options are final: LIKE, ALTER and hints have all been applied to them. */
  private ResolvedCatalogTable prepared(Context context) {
    SecretReferences.checkTable(context.getCatalogTable().getOptions());
    return prepare.apply(context.getCatalogTable());
  }

  @Override
  public Optional<DynamicTableSourceFactory> getTableSourceFactory() {
    return Optional.of(this);
  }

  @Override
  public Optional<DynamicTableSinkFactory> getTableSinkFactory() {
    return Optional.of(this);
  }

  @Override
  public String factoryIdentifier() {
    return "weir";
  }

  @Override
  public Set<ConfigOption<?>> requiredOptions() {
    return Set.of();
  }

  @Override
  public Set<ConfigOption<?>> optionalOptions() {
    return Set.of();
  }
}
