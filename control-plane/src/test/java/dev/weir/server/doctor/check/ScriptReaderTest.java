package dev.weir.server.doctor.check;

import static dev.weir.server.doctor.check.Targets.FULL;
import static dev.weir.server.doctor.check.Targets.needs;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sql.SqlException;
import dev.weir.template.BundledTemplates;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptReaderTest {
  private static final PolicyDocument JOB = PolicyDocument.shipped("job-policy.json");
  private static final String LAKE =
      "CREATE CATALOG lake WITH ('type' = 'iceberg', 'catalog-impl' = 'org.apache.iceberg.aws.glue.GlueCatalog', 'warehouse' = 's3://b/w/');";
  private static final String EVERYTHING =
      LAKE
          + """
      CREATE DATABASE IF NOT EXISTS lake.db;
      CREATE TABLE IF NOT EXISTS lake.db.`t` (a INT);
      CREATE TABLE f (a INT) WITH ('connector' = 'weir-file', 'path' = 's3://in/x.csv');
      CREATE TABLE s (a INT) WITH ('connector' = 'weir-dynamodb', 'tables' = 'A=eu; B=us');
      CREATE TABLE m (a INT) WITH ('connector' = 'weir-dynamodb', 'table-name' = 'M');
      CREATE TABLE d (a INT) WITH ('connector' = 'weir-dimensions', 'stores' = 'mysql,dynamodb', 'dynamodb.table-prefix' = 'd_',
        'mysql.url' = 'jdbc:mysql://root:hunter2@db.example.com/x?password=hunter2', 'mysql.password' = '${secret:prod/db#p}');
      CREATE VIEW v AS SELECT ddb_write(a, 1, 'a', 'b', 'c'), ddb_put('other', 'k', a) FROM s;
      INSERT INTO m SELECT * FROM v;
      INSERT INTO lake.db.t SELECT * FROM f;
      """;

  private static List<String> permissions(ScriptNeeds needs) {
    return RequiredPermissions.ofJob(JOB, FULL, needs).stream()
        .map(
            each ->
                each.resource().replace(":eu-west-1:123456789012:", "~")
                    + " "
                    + String.join(" ", each.actions()).replaceAll("[\\w-]+:", ""))
        .toList();
  }

  @Test
  void eachResourceGetsOnlyTheActionsThatTheScriptUsesOnIt() {
    ScriptNeeds needs = needs(EVERYTHING);

    assertThat(permissions(needs))
        .contains(
            "arn:aws:s3:::code/p/scripts/any.sql GetObject",
            "arn:aws:logs~log-group:/flink/all:log-stream:s PutLogEvents",
            "arn:aws:glue~catalog CreateTable GetDatabase GetTable UpdateTable",
            "arn:aws:glue~database/db CreateDatabase",
            "arn:aws:glue~table/db/t CreateTable GetTable UpdateTable",
            "arn:aws:s3:::b/w/db.db/t/data/any AbortMultipartUpload DeleteObject GetObject PutObject",
            "arn:aws:s3:::b ListBucket",
            "arn:aws:s3:::in/x.csv GetObject",
            "arn:aws:dynamodb~table/B DescribeTable Scan",
            "arn:aws:dynamodb~table/A/stream/any DescribeStream GetRecords GetShardIterator",
            "arn:aws:dynamodb~table/M BatchWriteItem DescribeTable",
            "arn:aws:dynamodb~table/d_any BatchWriteItem CreateTable DescribeTable",
            "arn:aws:dynamodb~table/hits BatchWriteItem DescribeTable PutItem",
            "arn:aws:dynamodb~table/other BatchWriteItem DescribeTable PutItem",
            "arn:aws:secretsmanager~secret:prod/db-XXXXXX GetSecretValue")
        .noneMatch(each -> each.contains("table/M/stream"));
    assertThat(needs.services())
        .extracting(ScriptNeeds.Service::name)
        .containsExactlyInAnyOrder("glue", "s3", "dynamodb", "dynamodb-streams", "secretsmanager");
    assertThat(needs.hosts()).hasToString("[db.example.com:3306]");
    assertThat(needs.gaps()).isEmpty();
    assertThat(needs.toString()).doesNotContain("hunter2");
  }

  @Test
  void noStatementOfTheJobsPolicyIsForgotten() {
    assertThat(
            RequiredPermissions.ofJob(JOB, FULL, needs(EVERYTHING)).stream()
                .map(Permission::statement)
                .distinct())
        .containsExactlyInAnyOrderElementsOf(
            JOB.statements().stream()
                .map(PolicyDocument::sid)
                .filter(sid -> !sid.matches("Kafka.*|DropDimensionTables"))
                .toList());
  }

  @Test
  void weirsPolicyKeepsNoneOfItsExampleNames() {
    List<Permission> all =
        RequiredPermissions.ofWeir(PolicyDocument.shipped("weir-policy.json"), FULL);

    assertThat(all)
        .extracting(Permission::resource)
        .contains(
            "*",
            Targets.ROLE,
            "arn:aws:s3:::code/p/runtime/any.jar",
            "arn:aws:kinesisanalytics:eu-west-1:123456789012:application/app")
        .noneMatch(
            resource ->
                resource.matches(".*(111122223333|us-west-2|weir-artifacts|:weir:).*|.+\\*.*"));
  }

  @Test
  void aScriptThatOnlyReadsNeedsNoWrites() {
    assertThat(
            permissions(
                needs(
                    LAKE
                        + "CREATE TABLE s (a INT) WITH ('connector' = 'weir-dynamodb', 'table-name' = 'A', 'mode' = 'scan'); INSERT INTO x SELECT * FROM lake.db.t")))
        .contains(
            "arn:aws:glue~catalog GetDatabase GetTable",
            "arn:aws:s3:::b/w/db.db/t/data/any GetObject")
        .noneMatch(each -> each.contains("/stream/"));
  }

  @Test
  void onlyATableWithUpkeepNeedsToSeeGluesOptimizers() {
    String script =
        EVERYTHING.replace("`t` (a INT)", "t (a INT) WITH ('weir.upkeep.compaction' = 'true')");

    assertThat(permissions(needs(script)))
        .contains("arn:aws:glue~table/db/t CreateTable GetTable GetTableOptimizer UpdateTable");
    assertThat(permissions(needs(script.replace("'true'", "'false'"))))
        .noneMatch(each -> each.contains("Optimizer"));
  }

  @Test
  void aRoleThatMayNotReadTheScriptsTablesIsOnlyWarned() {
    List<Permission> wanted =
        RequiredPermissions.ofPlans(PolicyDocument.shipped("weir-policy.json"), needs(EVERYTHING));
    List<Permission.Decision> denied =
        wanted.stream()
            .map(
                each ->
                    new Permission.Decision(
                        each, each.actions().get(0), Permission.Outcome.NOT_ALLOWED, List.of()))
            .toList();

    assertThat(wanted)
        .extracting(Permission::resource)
        .contains(
            "arn:aws:glue:eu-west-1:123456789012:table/db/t",
            "arn:aws:s3:::b/w/db.db/t/metadata/any.metadata.json");
    assertThat(PermissionChecks.simulated(PermissionChecks.WEIR, "r", Answer.seen(denied)))
        .extracting(Check::verdict)
        .containsOnly(Check.Verdict.WARNING);
  }

  @Test
  void aBlockingSinkWritesItemsOneByOne() {
    assertThat(
            permissions(ScriptReader.read(EVERYTHING, Map.of("ddb.write.mode", "blocking"), FULL)))
        .contains("arn:aws:dynamodb~table/M DeleteItem DescribeTable PutItem");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "CREATE TABLE t (a INT) WITH ('connector' = 'kinesis')",
        "CREATE TABLE t WITH ('table-name' = 'other') LIKE s",
        "INSERT INTO t /*+ OPTIONS('table-name' = 'other') */ SELECT 1",
        "CREATE TABLE t (a INT) WITH ('connector' = 'kafka', 'properties.bootstrap.servers' = '${secret:brokers}')",
        "CREATE TABLE t (a INT) WITH ('connector' = 'weir-dynamodb', 'table-name' = '${secret:table}')",
        "CREATE TABLE t (a INT) WITH ('connector' = 'jdbc', 'url' = 'jdbc:oracle:thin:@db')",
        "CREATE TABLE t (a INT) WITH ('connector' = 'weir-dimensions', 'stores' = 'dynamodb')",
        "CREATE TABLE t (a INT) WITH ('connector' = 'print', 'x' = '${secret:arn:aws:secretsmanager:eu-west-1:999999999999:secret:a-b}')",
        "CREATE CATALOG c WITH ('type' = 'hive')",
        LAKE + "USE CATALOG lake; INSERT INTO db.t SELECT 1"
      })
  void whatCannotBeSeenIsAGap(String sql) {
    assertThat(needs(sql).gaps())
        .isNotEmpty()
        .allMatch(gap -> gap.verdict() == Check.Verdict.NOT_CHECKED);
  }

  @Test
  void everyBundledTemplateIsUnderstood() {
    BundledTemplates.folders()
        .forEach(
            (name, folder) ->
                folder
                    .cases()
                    .forEach(
                        test -> {
                          var rendered = folder.template().render(test.parameters(), Map.of());
                          assertThat(
                                  ScriptReader.read(rendered.sql(), rendered.properties(), FULL)
                                      .gaps())
                              .as(name)
                              .noneMatch(
                                  gap ->
                                      gap.message()
                                          .matches(
                                              ".*(does not know|changes where|names no table).*"));
                        }));
  }

  @Test
  void aDamagedScriptIsReadOrRefusedAndNeverShowsAPassword() {
    Random random = new Random(1);
    List<String> words = List.of(EVERYTHING.split("(?<=[ .(])"));
    for (int round = 0; round < 2000; round++) {
      List<String> damaged = new ArrayList<>(words.subList(0, 1 + random.nextInt(words.size())));
      for (int cuts = random.nextInt(4); cuts > 0 && damaged.size() > 1; cuts--) {
        damaged.remove(random.nextInt(damaged.size()));
      }
      try {
        ScriptNeeds needs = needs(String.join("", damaged));
        assertThat(RequiredPermissions.ofJob(JOB, FULL, needs))
            .noneMatch(each -> each.actions().isEmpty());
        assertThat(needs.hosts().toString() + needs.gaps()).doesNotContain("hunter2");
      } catch (SqlException refused) {
        assertThat(refused.getMessage()).doesNotContain("hunter2");
      }
    }
  }
}
