package dev.weir.planner.offline;

import static java.util.Objects.requireNonNullElse;

import dev.weir.runtime.flink.Connectors;
import dev.weir.runtime.flink.Factories;
import dev.weir.runtime.flink.Hidden;
import dev.weir.runtime.script.Script;
import dev.weir.runtime.script.Surroundings;
import dev.weir.sql.RuntimeJar;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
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
import java.util.stream.IntStream;
import org.apache.flink.api.common.RuntimeExecutionMode;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.ExecutionOptions;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.internal.TableEnvironmentImpl;
import org.apache.flink.table.catalog.Catalog;
import org.apache.flink.table.catalog.CatalogDescriptor;
import org.apache.flink.table.catalog.CatalogFunction;
import org.apache.flink.table.catalog.CatalogManager;
import org.apache.flink.table.catalog.ResolvedCatalogTable;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.factories.DynamicTableFactory;
import org.apache.flink.table.factories.Factory;
import org.apache.flink.table.operations.Operation;
import org.apache.flink.table.operations.ddl.CreateCatalogOperation;
import org.apache.iceberg.catalog.Namespace;
import org.apache.iceberg.flink.CatalogLoader;
import org.apache.iceberg.flink.FlinkCatalog;
import org.jspecify.annotations.Nullable;

/** The surroundings of one planning, in which no catalog, broker or file is reached. */
public final class Offline implements Surroundings, AutoCloseable {
  private static final Pattern NOT_FOUND =
      Pattern.compile(
          "Object '[^']*' not found(?: within '([^'.]*)[^']*')?|(?:Cannot find table '|Source table '|Table )`([^`]*)`");

  private final String planning = UUID.randomUUID().toString();
  private final Connectors connectors;
  private final Set<String> outsideCatalogs = new HashSet<>();
  private final Set<String> assumed = new TreeSet<>();
  private NamedJar jar = new NamedJar(RuntimeJar.STANDARD);
  private String currentCatalog = "";
  private @Nullable String blindSpot;

  public Offline(Connectors connectors) {
    this.connectors = connectors;
  }

  /** Says which JAR the job would run on. */
  public void runOn(RuntimeJar named) {
    jar = new NamedJar(named);
  }

  @Override
  public void prepare(TableEnvironment tables) {
    Connectors guarded =
        new Connectors() {
          @Override
          public DynamicTableSource source(
              DynamicTableFactory.Context context, DynamicTableSource real) {
            DynamicTableSource chosen = connectors.source(context, real);
            if (chosen == real
                && "filesystem".equals(context.getCatalogTable().getOptions().get("connector"))
                && (context.getCatalogTable().isPartitioned()
                    || context.getConfiguration().get(ExecutionOptions.RUNTIME_MODE)
                        == RuntimeExecutionMode.BATCH)) {
              throw blind(
                  "Flink lists the files of "
                      + context.getObjectIdentifier().getObjectName()
                      + " while it plans, and a plan reads no files.");
            }
            return chosen;
          }

          @Override
          public DynamicTableSink sink(DynamicTableFactory.Context context, DynamicTableSink real) {
            return connectors.sink(context, real);
          }
        };
    tables.loadModule("weir-offline", new Factories(guarded, this::defused, null));
  }

  @Override
  public boolean intercept(TableEnvironment tables, Statement statement) {
    currentCatalog = requireNonNullElse(tables.getCurrentCatalog(), "");
    jar.checkCalls(statement);
    if (statement.startsWith("ALTER", "CATALOG")) {
      throw blind(
          "ALTER CATALOG could point a catalog anywhere. Give its options in CREATE CATALOG.");
    }
    // Either would take the stand-ins away, or go round them.
    if (statement.startsWith("USE", "MODULES") || statement.startsWith("UNLOAD", "MODULE")) {
      return true;
    }
    if (statement.options().keySet().stream()
        .anyMatch(key -> key.value().equals("connector.type"))) {
      throw blind(
          "'connector.type' names a connector of the old kind, which a plan cannot stand in for.");
    }
    if (Script.isInsert(statement)) {
      OutsideTables.assumeTarget(tables, statement, outsideCatalogs).ifPresent(assumed::add);
    } else if (IntStream.range(1, 4).anyMatch(at -> statement.hasAt(at, "FUNCTION"))) {
      Hidden operation = new Hidden(parse(tables, statement));
      if (operation.has("catalogFunction")) {
        OtherCode.checkFunction(operation.field("catalogFunction").as(CatalogFunction.class));
      }
    } else if (statement.startsWith("CREATE", "CATALOG")) {
      return createIcebergCatalog(tables, (CreateCatalogOperation) parse(tables, statement));
    }
    return false;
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
          "this table is not declared in the script, and a plan does not ask its catalog. Declare it with CREATE TABLE IF NOT EXISTS.");
    }
    return Optional.ofNullable(blindSpot);
  }

  private boolean createIcebergCatalog(TableEnvironment tables, CreateCatalogOperation create) {
    if (!"iceberg".equals(create.getProperties().get("type"))) {
      return false;
    }
    String name = create.getCatalogName();
    if (create.isIgnoreIfExists() && tables.getCatalog(name).isPresent()) {
      return true;
    }
    tables.createCatalog(
        name, CatalogDescriptor.of(name, Configuration.fromMap(inMemory(create.getProperties()))));
    outsideCatalogs.add(name);
    if (connectors != Connectors.REAL) {
      // A catalog's factory goes before a module's.
      FlinkCatalog iceberg = (FlinkCatalog) tables.getCatalog(name).orElseThrow();
      Catalog replaced =
          new FlinkCatalog(
              name,
              iceberg.getDefaultDatabase(),
              Namespace.empty(),
              new Hidden(iceberg).field("catalogLoader").as(CatalogLoader.class),
              false,
              -1) {
            @Override
            public Optional<Factory> getFactory() {
              return Optional.of(
                  new Factories(connectors, table -> table, super.getFactory().orElseThrow()));
            }
          };
      CatalogManager catalogs = ((TableEnvironmentImpl) tables).getCatalogManager();
      new Hidden(catalogs).field("catalogs").call("put", name, replaced);
    }
    return true;
  }

  /** Iceberg's factory would connect to the catalog that the table names, and create the table. */
  private ResolvedCatalogTable defused(ResolvedCatalogTable table) {
    jar.checkTable(table.getOptions());
    return "iceberg".equals(table.getOptions().get("connector"))
        ? table.copy(inMemory(table.getOptions()))
        : table;
  }

  private Map<String, String> inMemory(Map<String, String> options) {
    OtherCode.checkIcebergCatalog(options);
    Map<String, String> changed = new HashMap<>(options);
    changed.keySet().removeAll(List.of("catalog-type", "metrics-reporter-impl"));
    changed.put("catalog-impl", MemoryCatalog.class.getName());
    changed.put(MemoryCatalog.PLANNING, planning);
    return changed;
  }

  private SqlException blind(String reason) {
    blindSpot = reason;
    return new SqlException(reason);
  }

  private static Operation parse(TableEnvironment tables, Statement statement) {
    return ((TableEnvironmentImpl) tables).getParser().parse(statement.text()).get(0);
  }

  @Override
  public void close() {
    MemoryCatalog.forget(planning);
  }
}
