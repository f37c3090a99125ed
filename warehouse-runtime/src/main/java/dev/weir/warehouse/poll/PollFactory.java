package dev.weir.warehouse.poll;

import dev.weir.warehouse.jdbc.Login;
import dev.weir.warehouse.store.MySqlStore;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.configuration.ConfigOptions;
import org.apache.flink.configuration.ReadableConfig;
import org.apache.flink.table.api.ValidationException;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.connector.source.ScanTableSource;
import org.apache.flink.table.connector.source.SourceFunctionProvider;
import org.apache.flink.table.factories.DynamicTableSourceFactory;
import org.apache.flink.table.factories.FactoryUtil;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.LogicalTypeRoot;
import org.apache.flink.table.types.logical.utils.LogicalTypeChecks;
import software.amazon.awssdk.core.interceptor.Context;

/**
 * The connector {@code weir-table-poll}. It takes the options of mysql-cdc, so that both can share
 * them.
 */
public final class PollFactory implements DynamicTableSourceFactory {
  private static final String JDBC = "jdbc.properties.";
  private static final ConfigOption<String> HOST = text("hostname");
  private static final ConfigOption<String> USER = text("username");
  private static final ConfigOption<String> PASSWORD = text("password");
  private static final ConfigOption<String> DATABASE = text("database-name");
  private static final ConfigOption<String> TABLE = text("table-name");
  private static final ConfigOption<Integer> PORT =
      ConfigOptions.key("port").intType().defaultValue(3306);
  private static final ConfigOption<Duration> INTERVAL =
      ConfigOptions.key("poll.interval").durationType().defaultValue(Duration.ofSeconds(2));

  private static ConfigOption<String> text(String key) {
    return ConfigOptions.key(key).stringType().noDefaultValue();
  }

  @Override
  public String factoryIdentifier() {
    return "weir-table-poll";
  }

  @Override
  public Set<ConfigOption<?>> requiredOptions() {
    return Set.of(HOST, USER, PASSWORD, DATABASE, TABLE);
  }

  @Override
  public Set<ConfigOption<?>> optionalOptions() {
    return Set.of(PORT, INTERVAL);
  }

  @Override
  public DynamicTableSource createDynamicTableSource(Context context) {
    FactoryUtil.TableFactoryHelper helper = FactoryUtil.createTableFactoryHelper(this, context);
    helper.validateExcept(JDBC, "debezium.", "scan.", "server-", "connect", "heartbeat.");
    ReadableConfig options = helper.getOptions();
    if (options.get(INTERVAL).toMillis() < 100) {
      throw new ValidationException("poll.interval must be at least 100 ms.");
    }
    Map<String, String> properties =
        new HashMap<>(Map.of("connectTimeout", "30000", "socketTimeout", "60000"));
    context
        .getCatalogTable()
        .getOptions()
        .forEach(
            (key, value) -> {
              if (key.startsWith(JDBC)) {
                properties.put(key.substring(JDBC.length()), value);
              }
            });
    properties.put("user", options.get(USER));
    properties.put("password", options.get(PASSWORD));
    return new PolledTable(
        new Poller(
            new Login(
                "jdbc:mysql://" + options.get(HOST) + ":" + options.get(PORT) + "/", properties),
            MySqlStore.quote(options.get(DATABASE)) + "." + MySqlStore.quote(options.get(TABLE)),
            columnsOf(context.getPhysicalRowDataType().getLogicalType().getChildren()),
            options.get(INTERVAL)));
  }

  private static List<String> columnsOf(List<LogicalType> columns) {
    if (columns.size() == 2
        && columns.get(0).is(LogicalTypeRoot.TIMESTAMP_WITH_LOCAL_TIME_ZONE)
        && columns.get(1).is(LogicalTypeRoot.ARRAY)) {
      LogicalType row = columns.get(1).getChildren().get(0);
      if (row.is(LogicalTypeRoot.ROW)
          && row.getChildren().stream().allMatch(type -> type.is(LogicalTypeRoot.VARCHAR))) {
        return LogicalTypeChecks.getFieldNames(row);
      }
    }
    throw new ValidationException(
        "A polled table has two columns: a TIMESTAMP_LTZ, and an ARRAY of a ROW of STRINGs.");
  }

  private static final class PolledTable implements ScanTableSource {
    private final Poller poller;

    PolledTable(Poller poller) {
      this.poller = poller;
    }

    @Override
    public ChangelogMode getChangelogMode() {
      return ChangelogMode.insertOnly();
    }

    @Override
    @SuppressWarnings("deprecation")
    public ScanRuntimeProvider getScanRuntimeProvider(ScanContext context) {
      return SourceFunctionProvider.of(poller, false);
    }

    @Override
    public DynamicTableSource copy() {
      return this;
    }

    @Override
    public String asSummaryString() {
      return "Polled table";
    }
  }
}
