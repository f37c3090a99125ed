package dev.weir.planner.offline;

import static java.util.Objects.requireNonNullElse;

import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.Scratch;
import dev.weir.runtime.flink.ConnectorInterceptor;
import dev.weir.runtime.flink.GuardedParser;
import dev.weir.runtime.iceberg.catalog.IcebergTables;
import dev.weir.runtime.script.OperationGuard;
import dev.weir.runtime.script.PlanningContext;
import dev.weir.runtime.script.Script;
import dev.weir.sql.Position;
import dev.weir.sql.RuntimeJar;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.api.common.RuntimeExecutionMode;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.ExecutionOptions;
import org.apache.flink.configuration.ReadableConfig;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.internal.TableResultImpl;
import org.apache.flink.table.api.internal.TableResultInternal;
import org.apache.flink.table.catalog.CatalogDescriptor;
import org.apache.flink.table.catalog.ResolvedCatalogTable;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.factories.CatalogFactory;
import org.apache.flink.table.factories.DynamicTableFactory;
import org.apache.flink.table.factories.FactoryUtil;
import org.apache.flink.table.operations.Operation;
import org.apache.flink.table.operations.ddl.CreateCatalogOperation;
import org.apache.flink.table.operations.ddl.DropCatalogOperation;
import org.apache.iceberg.flink.source.IcebergTableSource;
import org.jspecify.annotations.Nullable;

/** The context of one planning, in which no catalog, broker or file is reached. */
public final class OfflineContext implements PlanningContext, AutoCloseable {
  private static final Pattern NOT_FOUND =
      Pattern.compile(
          "Object '[^']*' not found(?: within '([^'.]*)[^']*')?|(?:Cannot find table '|Source table '|Table )`([^`]*)`");

  private final Path staging =
      Path.of(System.getProperty("java.io.tmpdir"), "weir-" + UUID.randomUUID());
  private final MemoryLake lake;
  private final List<Finding> findings = new ArrayList<>();
  private @Nullable Position place;
  private final ConnectorInterceptor connectors;
  private final Set<String> outsideCatalogs = new HashSet<>();
  private final Set<String> assumed = new TreeSet<>();
  private RuntimeJarGuard jar = new RuntimeJarGuard(RuntimeJar.STANDARD);
  private String currentCatalog = "";
  private @Nullable String blindSpot;

  public OfflineContext(ConnectorInterceptor connectors, Lake seen) {
    this.connectors = connectors;
    lake = new MemoryLake(seen);
  }

  /** Says which JAR the job would run on. */
  public void runOn(RuntimeJar named) {
    jar = new RuntimeJarGuard(named);
  }

  @Override
  public ConnectorInterceptor connectors() {
    return new ConnectorInterceptor() {
      @Override
      public DynamicTableSource source(
          DynamicTableFactory.Context context, DynamicTableSource real) {
        DynamicTableSource chosen = connectors.source(context, real);
        if (chosen == real
            && "filesystem".equals(context.getCatalogTable().getOptions().get("connector"))
            && (context.getCatalogTable().isPartitioned() || isBatch(context.getConfiguration()))) {
          throw blind(
              "Flink lists the files of "
                  + context.getObjectIdentifier().getObjectName()
                  + " while it plans, and a plan reads no files.");
        }
        if (chosen instanceof IcebergTableSource
            && context.getObjectIdentifier().getObjectName().contains("$")) {
          throw blind(
              "Iceberg reads the metadata table "
                  + context.getObjectIdentifier().getObjectName()
                  + " while Flink plans, and a plan reads no files.");
        }
        return chosen;
      }

      @Override
      public DynamicTableSink sink(DynamicTableFactory.Context context, DynamicTableSink real) {
        return connectors.sink(context, real);
      }
    };
  }

  @Override
  public IcebergTables.Mode icebergMode() {
    return IcebergTables.Mode.REPORT;
  }

  @Override
  public void prepare(TableEnvironment tables) {
    GuardedParser.of(tables).add(operation -> admit(tables, operation));
  }

  @Override
  public boolean intercept(TableEnvironment tables, Statement statement) {
    currentCatalog = requireNonNullElse(tables.getCurrentCatalog(), "");
    place = statement.position();
    jar.checkCalls(statement);
    if (Script.isInsert(statement)) {
      AssumedTables.assumeTarget(tables, statement, outsideCatalogs).ifPresent(assumed::add);
    }
    return false;
  }

  /** Returns what to run for the operation, or throws if that could reach the outside. */
  private Operation admit(TableEnvironment tables, Operation operation) {
    OperationGuard.functionOf(operation).ifPresent(ClassLoadingGuard::checkFunction);
    if (operation instanceof CreateCatalogOperation create) {
      return admitCatalog(tables, create);
    }
    if (operation instanceof DropCatalogOperation drop) {
      outsideCatalogs.remove(drop.getCatalogName());
    }
    OfflineOperations.whyUnseen(operation)
        .ifPresent(
            reason -> {
              throw blind(reason);
            });
    return operation;
  }

  private Operation admitCatalog(TableEnvironment tables, CreateCatalogOperation create) {
    String type = create.getProperties().get("type");
    if (type == null) {
      throw new SqlException("a catalog needs the option 'type', such as 'type' = 'iceberg'.");
    }
    if (type.equals("generic_in_memory")) {
      return create;
    }
    if (type.equals("iceberg")) {
      return new CreateCatalogOperation(
          create.getCatalogName(), create.getProperties(), null, false) {
        @Override
        public TableResultInternal execute(Context context) {
          createIcebergCatalog(tables, create);
          return TableResultImpl.TABLE_RESULT_OK;
        }
      };
    }
    // Throws Flink's own error for a type that the job does not have either.
    FactoryUtil.discoverFactory(OfflineContext.class.getClassLoader(), CatalogFactory.class, type);
    throw blind(
        "a catalog of the type '"
            + type
            + "' is asked as soon as it is created, and a plan has no stand-in for it.");
  }

  /** What would fail the job, though a stand-in has let the planning go on. */
  public List<Finding> findings() {
    return findings.stream().distinct().toList();
  }

  public MemoryLake lake() {
    return lake;
  }

  /** The tables whose columns were taken from the queries that fill them. */
  public Set<String> assumedTables() {
    return assumed;
  }

  /** Why the fault may be none in the real job, if it comes of what a plan cannot see. */
  public Optional<String> blindSpotOf(SqlException fault) {
    Matcher missing = NOT_FOUND.matcher(fault.reason());
    if (missing.find()
        && outsideCatalogs.contains(
            requireNonNullElse(
                missing.group(1), requireNonNullElse(missing.group(2), currentCatalog)))) {
      return Optional.of(
          "this table is not declared in the script, and the plan could not read it from its catalog. Declare it with CREATE TABLE IF NOT EXISTS.");
    }
    return Optional.ofNullable(blindSpot).or(() -> Confinement.refusalIn(fault.reason()));
  }

  private void createIcebergCatalog(TableEnvironment tables, CreateCatalogOperation create) {
    String name = create.getCatalogName();
    if (create.isIgnoreIfExists() && tables.getCatalog(name).isPresent()) {
      return;
    }
    tables.createCatalog(
        name, CatalogDescriptor.of(name, Configuration.fromMap(inMemory(create.getProperties()))));
    outsideCatalogs.add(name);
  }

  /** Changes the options by which a real connector would reach the outside while Flink plans. */
  @Override
  public ResolvedCatalogTable resolve(TableEnvironment tables, ResolvedCatalogTable table) {
    jar.checkTable(table.getOptions());
    String connector = table.getOptions().get("connector");
    if ("iceberg".equals(connector)) {
      // Its factory connects to the catalog that the table names, and creates the table.
      return table.copy(inMemory(table.getOptions()));
    }
    if ("filesystem".equals(connector) && isBatch(tables.getConfig())) {
      // Its sink makes a staging folder under the path.
      Map<String, String> options = new HashMap<>(table.getOptions());
      options.computeIfPresent("path", (key, path) -> staging.toUri().toString());
      return table.copy(options);
    }
    return table;
  }

  private static boolean isBatch(ReadableConfig config) {
    return config.get(ExecutionOptions.RUNTIME_MODE) == RuntimeExecutionMode.BATCH;
  }

  private Map<String, String> inMemory(Map<String, String> options) {
    ClassLoadingGuard.checkIcebergCatalog(options);
    ClassLoadingGuard.whyCatalogCannotRun(options)
        .ifPresent(reason -> findings.add(Finding.error("unsupported_catalog", place, reason)));
    return MemoryCatalog.standInFor(options, lake);
  }

  private SqlException blind(String reason) {
    blindSpot = reason;
    return new SqlException(reason);
  }

  @Override
  public void close() {
    lake.close();
    if (Files.exists(staging)) {
      Scratch.delete(staging);
    }
  }
}
