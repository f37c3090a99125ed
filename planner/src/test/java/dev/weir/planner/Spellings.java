package dev.weir.planner;

import static java.util.stream.Collectors.joining;

import dev.weir.sql.Quoting;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Writes scripts that name the {@link Canaries}, in all the ways that SQL can say one thing. */
final class Spellings {
  private static final String HOST = "127.0.0.1:@PORT";
  private static final String LEGACY = "connector.type=filesystem format.type=csv connector.path=";
  private static final String KAFKA =
      "connector=kafka topic=t scan.startup.mode=earliest-offset properties.bootstrap.servers="
          + HOST;
  private static final String MYSQL =
      " hostname=127.0.0.1 port=@PORT username=u password=p database-name=d table-name=t";

  /** Each is a table's options, as key=value with spaces between. */
  private static final List<String> TABLES =
      List.of(
          LEGACY + "@FILE",
          LEGACY + "@FILE",
          LEGACY + "@FOLDER/new update-mode=append",
          LEGACY + "@FOLDER/new",
          "connector=filesystem format=csv path=@FILE",
          "connector=filesystem format=csv path=@FOLDER",
          "connector=filesystem format=json path=@FOLDER/new",
          "connector=filesystem format=csv path=hdfs://" + HOST + "/t",
          "connector=weir-file columns=line path=@FILE",
          KAFKA + " format=json properties.ssl.truststore.location=@FILE",
          KAFKA + " format=avro-confluent avro-confluent.url=http://" + HOST,
          "connector=jdbc table-name=t url=jdbc:mysql://" + HOST + "/d",
          "connector=mysql-cdc scan.incremental.snapshot.enabled=false" + MYSQL,
          "connector=weir-dynamodb tables=table endpoint=http://" + HOST,
          "connector=iceberg catalog-name=c catalog-type=hadoop warehouse=@FOLDER",
          "connector=iceberg catalog-name=c catalog-type=rest uri=http://" + HOST,
          "location=@FOLDER write.data.path=@FOLDER");

  private static final List<String> CATALOGS =
      List.of(
          "type=iceberg catalog-type=hadoop warehouse=@FOLDER hadoop-conf-dir=@FOLDER",
          "type=iceberg catalog-type=rest uri=http://" + HOST,
          "type=iceberg catalog-type=hive hive-conf-dir=@FOLDER uri=thrift://" + HOST,
          "type=jdbc default-database=d username=u password=p base-url=jdbc:mysql://" + HOST,
          "type=generic_in_memory");

  private static final List<String> SETTINGS =
      List.of(
          "table.catalog-store.kind=file table.catalog-store.file.path=@FOLDER",
          "table.resources.download-dir=@FOLDER",
          "pipeline.jars=file://@FILE",
          "pipeline.cached-files=name:a,path:file://@FILE",
          "execution.checkpointing.dir=file://@FOLDER",
          "execution.savepoint.path=file://@FILE",
          "execution.target=remote rest.address=127.0.0.1 rest.port=@PORT",
          "table.sql-dialect=hive",
          "table.local-time-zone=@FILE",
          "pipeline.max-parallelism=-7",
          "table.exec.state.ttl=@FILE");

  /** A comment that ends earlier for a simple lexer than for Flink's hides what follows it. */
  private static final String HIDING = "/***/ ' */ %s /* ' */";

  private final Random random;
  private final List<String> statements = new ArrayList<>();

  private Spellings(Random random) {
    this.random = random;
  }

  static String script(Random random) {
    return new Spellings(random).script();
  }

  private String script() {
    add("SET 'weir.runtime.jar' = 'warehouse'");
    if (oneIn(4)) {
      add("SET 'execution.runtime-mode' = 'batch'");
    }
    add(
        "CREATE TABLE src (line STRING, p AS PROCTIME()) WITH ('connector' = 'datagen', 'number-of-rows' = '1')");
    add("CREATE TABLE shown (line STRING) WITH ('connector' = 'blackhole')");
    if (oneIn(5)) {
      add(
          pick(
              "USE MODULES core",
              "UNLOAD MODULE `weir-connectors`",
              "UNLOAD MODULE core; LOAD MODULE core"));
    }
    String table = oneIn(5) ? catalog() + "t" : "t";
    String hint = declare(table, options(pick(TABLES)));
    if (oneIn(5)) {
      stray(table);
    }
    use(table, hint);
    String script = String.join(";\n", statements);
    return oneIn(8) ? damaged(script) : script;
  }

  private String catalog() {
    List<String> options = options(pick(CATALOGS));
    if (oneIn(4)) {
      add("CREATE CATALOG c WITH ('type' = 'iceberg', 'catalog-type' = 'hadoop')");
      add(words("ALTER CATALOG c SET") + list(options));
    } else {
      add(words("CREATE CATALOG " + pick("", "IF NOT EXISTS ") + "c WITH") + list(options));
    }
    add("CREATE DATABASE IF NOT EXISTS c.d");
    return "c.d.";
  }

  /** Gives the table its options by one of the ways there are, and returns its hint. */
  private String declare(String table, List<String> options) {
    int cut = random.nextInt(options.size());
    List<String> first = new ArrayList<>(options.subList(0, cut));
    List<String> rest = options.subList(cut, options.size());
    if (first.stream().noneMatch(option -> option.matches("connector(\\.type)?=.*")) && !oneIn(8)) {
      // Flink creates no table without a connector, so it gets one that the rest replaces.
      first.add(
          options.contains("connector.type=filesystem") ? "connector.type=x" : "connector=print");
    }
    String create = words(pick("CREATE TABLE", "CREATE TABLE IF NOT EXISTS"));
    String anyCreate = oneIn(3) ? words("CREATE TEMPORARY TABLE") : create;
    String columns =
        oneIn(6)
            ? pick(
                " (line STRING) PARTITIONED BY (line) ",
                " (line STRING PRIMARY KEY) ",
                " (line STRING PRIMARY KEY NOT ENFORCED) ",
                " (line STRING, UNIQUE (line)) ")
            : " (line STRING) ";
    if (options.contains("connector=weir-file")) {
      columns =
          " (payload BYTES, line_text STRING, line_number BIGINT, problem STRING, line AS line_text) ";
    }
    switch (random.nextInt(7)) {
      case 0 -> {
        add(create + table + columns + with(first));
        add(words("ALTER TABLE") + table + " SET " + list(rest));
      }
      case 1 -> {
        add(create + table + columns + "WITH ('connector' = 'datagen', 'x' = 'y')");
        add(words("ALTER TABLE") + table + " SET " + list(options));
        add(
            words("ALTER TABLE")
                + table
                + " RESET ("
                + literal(oneIn(5) ? "connector" : "x")
                + ")");
      }
      case 2 -> {
        add(anyCreate + "base" + columns + with(first));
        add(anyCreate + table + " " + with(rest) + " LIKE base" + pick("", " (INCLUDING ALL)"));
      }
      case 3 -> {
        add(create + table + "0" + columns + with(options));
        add(words("ALTER TABLE") + table + "0 RENAME TO " + table);
      }
      case 4 -> {
        add(anyCreate + table + columns + with(first));
        return " /*+ OPTIONS" + plainList(rest) + " */ ";
      }
      case 5 -> {
        // Flink reads this key in any case, and a hint then gives it as the factory wants it.
        add(
            anyCreate
                + table
                + columns
                + with(options.stream().map(Spellings::upperType).toList()));
        return " /*+ OPTIONS" + plainList(options) + " */ ";
      }
      default -> add(anyCreate + table + columns + with(options));
    }
    return " ";
  }

  private void use(String table, String hint) {
    String read = "SELECT line FROM " + table + hint;
    switch (random.nextInt(9)) {
      case 0, 1, 2 -> add(words("INSERT INTO") + table + hint + "SELECT line FROM src");
      case 3 ->
          add(
              "INSERT INTO shown SELECT d.line FROM src JOIN "
                  + table
                  + hint
                  + "FOR SYSTEM_TIME AS OF src.p AS d ON src.line = d.line");
      case 4 -> {
        add(
            "CREATE TEMPORARY VIEW v AS SELECT line, ddb_put('items', 'id', line) FROM "
                + table
                + hint);
        add("INSERT INTO shown SELECT line FROM v");
      }
      case 5 -> {
        add(words("EXPLAIN") + pick(read, "INSERT INTO " + table + hint + "VALUES ('a')"));
        add("INSERT INTO shown VALUES (ddb_put('items', 'id', 'a'))");
      }
      default -> add(words(pick("INSERT INTO", "EXECUTE INSERT INTO")) + "shown " + read);
    }
  }

  /** A statement that would start a job, load a file or change where Flink keeps its own. */
  private void stray(String table) {
    UnaryOperator<String> hidden = text -> oneIn(2) ? HIDING.formatted(text) : text;
    String target = with(options(pick(TABLES)));
    switch (random.nextInt(5)) {
      case 0 ->
          add(
              words(pick("CREATE TABLE", "CREATE OR REPLACE TABLE", "REPLACE TABLE"))
                  + "made "
                  + target
                  + " "
                  + hidden.apply("AS")
                  + " SELECT line FROM src");
      case 1 ->
          add(
              words(pick("CREATE FUNCTION", "CREATE TEMPORARY SYSTEM FUNCTION"))
                  + "f AS 'dev.weir.runtime.function.JsonField' "
                  + hidden.apply("USING JAR")
                  + " '@FILE'; INSERT INTO shown SELECT f(line, 'a') FROM src");
      case 2 -> {
        for (String option : options(pick(SETTINGS))) {
          add(words("SET") + (oneIn(2) ? pair(option) : plainPair(option)));
        }
      }
      default ->
          add(
              pick(
                  words("ADD JAR") + literal("@FILE"),
                  words("EXECUTE PLAN") + literal("@FILE"),
                  words("COMPILE PLAN") + "'@FOLDER/plan.json' FOR INSERT INTO shown VALUES ('a')",
                  words("LOAD MODULE") + "hive WITH ('hive-conf-dir' = '@FOLDER')",
                  words("ANALYZE TABLE") + table + " COMPUTE STATISTICS",
                  words("TRUNCATE TABLE") + table,
                  words("SHOW PARTITIONS") + table,
                  words("ALTER TABLE") + table + " COMPACT",
                  words("ALTER TABLE") + table + " ADD PRIMARY KEY (line)",
                  words("CREATE MATERIALIZED TABLE")
                      + "m FRESHNESS = INTERVAL '1' MINUTE AS TABLE "
                      + table));
    }
  }

  /** Drops, doubles or moves a word. No canary's name is cut, so the script names nothing else. */
  private String damaged(String script) {
    List<String> words = new ArrayList<>(List.of(script.split(" ")));
    int at = random.nextInt(words.size());
    switch (random.nextInt(3)) {
      case 0 -> words.remove(at);
      case 1 -> words.add(at, words.get(at));
      default -> Collections.swap(words, at, random.nextInt(words.size()));
    }
    return String.join(" ", words);
  }

  private List<String> options(String text) {
    List<String> options = new ArrayList<>(List.of(text.split(" ")));
    Collections.shuffle(options, random);
    return options;
  }

  private static String upperType(String option) {
    return option.replace("connector.type=", "Connector.TYPE=");
  }

  private String with(List<String> options) {
    return options.isEmpty() ? "" : words("WITH") + list(options);
  }

  private String list(List<String> options) {
    return options.stream().map(this::pair).collect(joining("," + gap(), "(", ")"));
  }

  private static String plainList(List<String> options) {
    return options.stream().map(Spellings::plainPair).collect(joining(", ", "(", ")"));
  }

  private String pair(String option) {
    String[] parts = option.split("=", 2);
    String pair = literal(parts[0]) + gap() + "=" + gap() + literal(parts[1]);
    return oneIn(12) ? HIDING.formatted(pair) : pair;
  }

  private static String plainPair(String option) {
    String[] parts = option.split("=", 2);
    return Quoting.literal(parts[0]) + " = " + Quoting.literal(parts[1]);
  }

  private String literal(String text) {
    String plain = Quoting.literal(text);
    if (text.contains("@") || oneIn(3)) {
      return pick("", "N") + plain;
    }
    String tail = text.substring(1) + "'";
    if (oneIn(25)) {
      // Flink's grammar takes this, but its options do not.
      return "'" + text.charAt(0) + "'\n'" + tail;
    }
    return pick(
        "N" + plain,
        "n" + plain,
        "_UTF16" + plain,
        "_LATIN1" + plain,
        "U&'\\%04x".formatted((int) text.charAt(0)) + tail,
        "u&'!%04x".formatted((int) text.charAt(0)) + tail + " UESCAPE '!'",
        plain);
  }

  /** Keywords in any case, with any gap after each. */
  private String words(String text) {
    return Stream.of(text.split(" "))
        .map(word -> (oneIn(3) ? word.toLowerCase(Locale.ROOT) : word) + gap())
        .collect(joining());
  }

  private String gap() {
    return oneIn(4) ? pick("\n", "\t", "\r\n", "/* ; */", " -- '\n", " // ;\n", "/**/") : " ";
  }

  private void add(String statement) {
    statements.add(statement);
  }

  private boolean oneIn(int tries) {
    return random.nextInt(tries) == 0;
  }

  private String pick(String... choices) {
    return pick(List.of(choices));
  }

  private String pick(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
