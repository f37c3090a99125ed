package dev.weir.server.doctor.check;

import dev.weir.sql.SecretReferences;
import dev.weir.sql.Statement;
import dev.weir.sql.Token;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds a script's needs in the options of its tables and catalogs. It knows a list of connectors,
 * and reports any other as a gap.
 */
public final class ScriptReader {
  private static final String SUBJECT = "script";
  private static final Set<String> SELF_CONTAINED = Set.of("datagen", "print", "blackhole");
  private static final Pattern HOST = Pattern.compile("([A-Za-z0-9.-]+)(?::([0-9]{1,5}))?");
  private static final Pattern URL =
      Pattern.compile("(https?|mysql|mariadb|postgresql)://(?:[^/?;]*@)?([^/?;]+)");
  private static final Map<String, Integer> PORTS =
      Map.of("http", 80, "https", 443, "mysql", 3306, "mariadb", 3306, "postgresql", 5432);

  private final List<Statement> statements;
  private final Map<String, String> properties;
  private final Target target;
  private final Set<ScriptNeeds.Use> uses = new LinkedHashSet<>();
  private final Set<ScriptNeeds.Service> services = new LinkedHashSet<>();
  private final Set<ScriptNeeds.Host> hosts = new LinkedHashSet<>();
  private final Set<Check> gaps = new LinkedHashSet<>();
  private boolean usesKafkaIam;

  private ScriptReader(String sql, Map<String, String> properties, Target target) {
    statements = Statement.split(sql);
    this.properties = properties;
    this.target = target;
  }

  /** Throws {@link dev.weir.sql.SqlException} for a script that cannot be split into statements. */
  public static ScriptNeeds read(String sql, Map<String, String> properties, Target target) {
    ScriptReader reader = new ScriptReader(sql, properties, target);
    reader.statements.forEach(reader::read);
    return new ScriptNeeds(
        reader.uses, reader.services, reader.hosts, reader.usesKafkaIam, reader.gaps);
  }

  private void read(Statement statement) {
    Map<String, String> options = new LinkedHashMap<>();
    statement.options().forEach((key, value) -> options.put(key.value(), value.value()));
    options.values().forEach(this::readSecrets);
    usesKafkaIam |=
        options.containsValue("AWS_MSK_IAM")
            || options.values().stream().anyMatch(value -> value.contains("software.amazon.msk."));
    if (options.containsKey("client.assume-role.arn")
        || options.values().stream().anyMatch(value -> value.contains("awsRoleArn"))) {
      services.add(new ScriptNeeds.Service("sts", target.region(), false));
      gap(
          "The script assumes another role.",
          "Check by hand that the job's role may assume it, and what it allows.");
    }
    readWrites(statement);
    Optional<String> table = statement.created("TABLE");
    Optional<String> catalog = statement.created("CATALOG");
    if (catalog.isPresent()) {
      readCatalog(catalog.get(), options);
    } else if (table.isPresent() && options.containsKey("connector")) {
      readTable(table.get(), options);
    } else if (options.keySet().stream()
        .anyMatch(
            key ->
                key.matches("table-name|tables|path|url|region|.*endpoint|.*bootstrap.servers"))) {
      gap(
          "The statement at line "
              + statement.position().line()
              + " changes where a table is, by LIKE, ALTER or a hint.",
          "Check by hand what that table needs, or give it a CREATE TABLE with all its options.");
    }
  }

  private void readSecrets(String value) {
    SecretReferences.replace(
        value,
        (id, key) -> {
          // The service ends each secret's ARN with six characters of its own.
          Arn secret =
              Arn.parse(id)
                  .orElse(arn("secretsmanager", target.region(), "secret:" + id + "-XXXXXX"));
          services.add(new ScriptNeeds.Service("secretsmanager", secret.region(), false));
          use("Secrets", secret, ".*");
          noteAccount(secret.account(), "The secret " + id);
          return "";
        });
  }

  private void readWrites(Statement statement) {
    for (int at = 0; at < statement.size(); at++) {
      String table;
      if (statement.callsAt(at, "ddb_write")) {
        table = properties.getOrDefault("ddb.table.name", "");
      } else if (statement.callsAt(at, "ddb_put")
          && at + 2 < statement.size()
          && statement.get(at + 2).kind() == Token.Kind.STRING) {
        table = statement.get(at + 2).value();
      } else {
        continue;
      }
      if (properties.getOrDefault("ddb.operator", "ddb").equals("ddb")) {
        useTable("ClickTable", table, Map.of(), ".*");
      } else {
        gap(
            "The script writes through an operator of its own.",
            "Check by hand what that operator needs.");
      }
    }
  }

  private void readTable(String name, Map<String, String> options) {
    String connector = options.getOrDefault("connector", "");
    switch (connector) {
      case "kafka", "upsert-kafka" ->
          Stream.of(options.getOrDefault("properties.bootstrap.servers", "").split(","))
              .forEach(broker -> host(broker.strip().replaceFirst("^\\w+://", ""), 9092));
      case "jdbc" -> url(options.getOrDefault("url", ""));
      case "mysql-cdc", "weir-table-poll" ->
          host(
              options.getOrDefault("hostname", "") + ":" + options.getOrDefault("port", "3306"),
              3306);
      case "weir-dynamodb" -> readDynamoDb(name, options);
      case "weir-dimensions" -> readDimensions(options);
      case "weir-file" -> readFile(options.getOrDefault("path", ""));
      default -> {
        if (!SELF_CONTAINED.contains(connector)) {
          gap(
              "The doctor does not know what the connector "
                  + connector
                  + " of the table "
                  + name
                  + " needs.",
              "Check its permissions and its route by hand.");
        }
      }
    }
  }

  private void readFile(String path) {
    if (isReadable(path) && path.startsWith("s3://")) {
      uses.add(
          new ScriptNeeds.Use(
              "InputFiles", target.caller().s3(path.substring("s3://".length())), ".*"));
    }
  }

  private void readDynamoDb(String name, Map<String, String> options) {
    boolean written = follows(name, "INTO");
    String table = options.getOrDefault("table-name", "");
    if (written) {
      useTable("TargetTables", table, options, writeActions());
    }
    if (written && !follows(name, "FROM") && !follows(name, "JOIN")) {
      return;
    }
    String mode = options.getOrDefault("mode", "scan-then-stream");
    for (String labelled : options.getOrDefault("tables", table).split("[,;]")) {
      String source = labelled.replaceFirst("(?s)=.*", "").strip();
      useTable("SourceTables", source, options, mode.equals("stream") ? ".*:DescribeTable" : ".*");
      if (!mode.equals("scan") && isReadable(source)) {
        use(
            "SourceStreams",
            arn("dynamodb", regionOf(options), "table/" + source + "/stream/any"),
            ".*");
        service("dynamodb-streams", regionOf(options), streamsUrl(options));
      }
    }
  }

  /** The job's setting does not apply to a source that names its own endpoint or another region. */
  private String streamsUrl(Map<String, String> options) {
    boolean usual =
        !options.containsKey("endpoint") && regionOf(options).equals(regionOf(Map.of()));
    return Stream.of(
            options.getOrDefault("stream.endpoint", ""),
            usual ? properties.getOrDefault("ddb.streams.endpoint", "") : "",
            tablesUrl(options))
        .filter(url -> !url.isEmpty())
        .findFirst()
        .orElse("");
  }

  private void readDimensions(Map<String, String> options) {
    String stores = options.getOrDefault("stores", "");
    Stream.of("mysql", "phoenix")
        .filter(stores::contains)
        .forEach(store -> url(options.getOrDefault(store + ".url", "")));
    if (!stores.contains("dynamodb")) {
      return;
    }
    String prefix = options.getOrDefault("dynamodb.table-prefix", "");
    if (prefix.isEmpty()) {
      service("dynamodb", regionOf(Map.of()), tablesUrl(Map.of()));
      gap(
          "The rules name the DynamoDB tables of dimensions, so the doctor cannot tell whether the job may write them.",
          "Set dynamodb_table_prefix, and allow the statement DimensionTables for all tables with that prefix.");
    } else {
      useTable("DimensionTables", prefix + "any", Map.of(), writeActions());
    }
  }

  private String writeActions() {
    return properties.getOrDefault("ddb.write.mode", "").equals("blocking")
        ? "(?!.*:BatchWriteItem).*"
        : "(?!.*:(Put|Delete)Item).*";
  }

  private void useTable(
      String statement, String table, Map<String, String> options, String actions) {
    if (isReadable(table) && isReadable(regionOf(options))) {
      use(
          statement,
          Arn.parse(table).orElse(arn("dynamodb", regionOf(options), "table/" + table)),
          actions);
      service("dynamodb", regionOf(options), tablesUrl(options));
    }
  }

  private String regionOf(Map<String, String> options) {
    return options.getOrDefault("region", properties.getOrDefault("ddb.region", target.region()));
  }

  private String tablesUrl(Map<String, String> options) {
    return options.getOrDefault("endpoint", properties.getOrDefault("ddb.endpoint", ""));
  }

  private void readCatalog(String name, Map<String, String> options) {
    if (!options.getOrDefault("catalog-impl", "").endsWith(".GlueCatalog")) {
      if (!"generic_in_memory".equals(options.get("type"))) {
        gap(
            "The doctor does not know what the catalog " + name + " needs.",
            "Check its permissions and its route by hand.");
      }
      return;
    }
    String region = options.getOrDefault("client.region", target.region());
    String account = options.getOrDefault("glue.id", target.caller().account());
    String warehouse = options.getOrDefault("warehouse", "");
    if (!Stream.of(region, account).allMatch(this::isReadable)) {
      return;
    }
    service("glue", region, options.getOrDefault("glue.endpoint", ""));
    service("s3", region, options.getOrDefault("s3.endpoint", ""));
    noteAccount(account, "The catalog " + name);
    Set<List<String>> tables = tablesIn(name);
    if (tables.isEmpty()) {
      gap(
          "The script names no table as " + name + ".DATABASE.TABLE.",
          "Write the full names, or check the statements Catalog and Warehouse by hand.");
    }
    if (tables.isEmpty() || options.containsKey("client.assume-role.arn")) {
      return;
    }
    boolean writes = follows(name, "INTO") || follows(name, "OVERWRITE");
    String actions =
        "GetTable"
            + (writes ? "|UpdateTable" : "")
            + (creates("TABLE", name) ? "|CreateTable" : "")
            + (writes && asksForUpkeep() ? "|GetTableOptimizer" : "");
    String onTable = ".*:(" + actions + ")";
    String onDatabase = onTable + "|.*:GetDatabase";
    String glue = "arn:" + target.caller().partition() + ":glue:" + region + ":" + account + ":";
    uses.add(new ScriptNeeds.Use("Catalog", glue + "catalog", onDatabase));
    for (List<String> table : tables) {
      uses.add(new ScriptNeeds.Use("Catalog", glue + "database/" + table.get(0), onDatabase));
      uses.add(new ScriptNeeds.Use("Catalog", glue + "table/" + String.join("/", table), onTable));
      if (creates("DATABASE", name)) {
        uses.add(new ScriptNeeds.Use("CreateDatabase", glue + "catalog", ".*"));
        uses.add(new ScriptNeeds.Use("CreateDatabase", glue + "database/" + table.get(0), ".*"));
      }
      if (isReadable(warehouse)) {
        String root = warehouse.replaceFirst("^s3a?://", "").replaceFirst("/+$", "");
        uses.add(
            new ScriptNeeds.Use(
                "Warehouse",
                target.caller().s3(root + "/" + table.get(0) + ".db/" + table.get(1) + "/data/any"),
                writes ? ".*" : ".*:Get.*"));
        uses.add(
            new ScriptNeeds.Use(
                "WarehouseListing", target.caller().s3(root.replaceFirst("/.*", "")), ".*"));
      }
    }
  }

  /** Each as its database and its name. */
  private Set<List<String>> tablesIn(String catalog) {
    Set<List<String>> tables = new LinkedHashSet<>();
    for (Statement statement : statements) {
      for (int at = 0; at + 4 < statement.size(); at++) {
        if (isName(statement, at, catalog) && statement.endOfName(at) == at + 5) {
          tables.add(List.of(statement.get(at + 2).value(), statement.get(at + 4).value()));
        }
      }
    }
    return tables;
  }

  private boolean creates(String kind, String catalog) {
    return statements.stream()
        .anyMatch(
            each ->
                each.startsWith("CREATE", kind)
                    && isName(each, each.hasAt(2, "IF") ? 5 : 2, catalog));
  }

  /** Whether the name, or one that has it as a part, stands right after the keyword anywhere. */
  private boolean follows(String name, String keyword) {
    for (Statement statement : statements) {
      for (int at = 1; at < statement.size(); at++) {
        if (statement.hasAt(at - 1, keyword)
            && IntStream.range(at, statement.endOfName(at))
                .anyMatch(part -> isName(statement, part, name))) {
          return true;
        }
      }
    }
    return false;
  }

  private static boolean isName(Statement statement, int at, String name) {
    return at < statement.size()
        && statement.get(at).isName()
        && statement.get(at).value().equals(name);
  }

  private boolean asksForUpkeep() {
    return statements.stream()
        .flatMap(statement -> statement.options().entrySet().stream())
        .anyMatch(
            option ->
                option
                        .getKey()
                        .value()
                        .matches(
                            "weir\\.upkeep\\.(compaction|expire-snapshots-after|remove-orphans-after)")
                    && !option.getValue().value().matches("(?i)false|off"));
  }

  private void service(String name, String region, String url) {
    services.add(new ScriptNeeds.Service(name, region, !url.isEmpty()));
    if (!url.isEmpty()) {
      url(url);
    }
  }

  /** Keeps only the host and the port, since the rest may hold a password. */
  private void url(String url) {
    Matcher parts = URL.matcher(url);
    if (parts.find()) {
      Stream.of(parts.group(2).split(","))
          .forEach(host -> host(host, PORTS.getOrDefault(parts.group(1), 443)));
    } else {
      host(SecretReferences.areIn(url) ? url : "", 0);
    }
  }

  private void host(String address, int usualPort) {
    Matcher parts = HOST.matcher(address);
    if (parts.matches()) {
      hosts.add(
          new ScriptNeeds.Host(
              parts.group(1),
              parts.group(2) == null ? usualPort : Integer.parseInt(parts.group(2))));
    } else if (isReadable(address)) {
      gap(
          "The script has an address that the doctor cannot read.",
          "Check by hand that the job can reach it.");
    }
  }

  private boolean isReadable(String value) {
    if (SecretReferences.areIn(value)) {
      gap(
          "A secret holds a name or an address, and only the job reads secrets.",
          "Check by hand what it points to.");
    }
    return !SecretReferences.areIn(value);
  }

  private void noteAccount(String account, String what) {
    if (!account.equals(target.caller().account())) {
      gap(
          what + " is in the account " + account + ", whose policies Weir cannot see.",
          "Allow the job's role there too, as docs/going-to-aws.md shows.");
    }
  }

  private Arn arn(String service, String region, String resource) {
    return target.caller().sibling(service, region, resource);
  }

  private void use(String statement, Arn resource, String actions) {
    uses.add(new ScriptNeeds.Use(statement, resource.toString(), actions));
  }

  private void gap(String message, String fix) {
    gaps.add(Check.notChecked(SUBJECT, message, fix));
  }
}
