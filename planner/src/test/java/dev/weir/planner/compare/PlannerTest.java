package dev.weir.planner.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.sql.StateIds;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class PlannerTest {
  private static final String TABLES =
      """
      SET 'table.exec.state.ttl' = '1 d';
      CREATE TABLE events (id STRING, u STRING, n INT, arrival AS PROCTIME()) WITH (
        'connector' = 'kafka', 'topic' = 'events', 'properties.bootstrap.servers' = 'a:1,b:1',
        'format' = 'json', 'scan.startup.mode' = 'latest-offset');
      CREATE TABLE totals (u STRING, n INT, PRIMARY KEY (u) NOT ENFORCED) WITH (
        'connector' = 'upsert-kafka', 'topic' = 'totals', 'properties.bootstrap.servers' = 'a:1',
        'key.format' = 'json', 'value.format' = 'json');
      CREATE TABLE copies (u STRING, n INT) WITH (
        'connector' = 'kafka', 'topic' = 'copies', 'properties.bootstrap.servers' = 'a:1', 'format' = 'json');
      CREATE TABLE void (u STRING, n INT) WITH ('connector' = 'blackhole');
      """;
  private static final String SUM = "INSERT INTO totals SELECT u, SUM(n) FROM events GROUP BY u;\n";
  private static final String COPY = "INSERT INTO copies SELECT u, n FROM events;\n";
  private static final String BIG_SUM =
      "INSERT INTO void SELECT u, SUM(n) FROM events WHERE n > 9 GROUP BY u;\n";
  private static final String LAKE =
      "CREATE CATALOG lake WITH ('type' = 'iceberg', 'catalog-type' = 'rest', 'uri' = 'http://127.0.0.1:1');\n";

  private static Plan plan(String after, String before) {
    Plan plan = Planner.plan(PlanRequest.of(after, before));
    assertThat(plan.errors()).isEmpty();
    return plan;
  }

  private static List<String> state(Plan plan) {
    return plan.state().stream().map(change -> change.status() + " " + change.operator()).toList();
  }

  @Test
  void withNoOldScriptEverythingIsNew() {
    Plan plan = Planner.plan(PlanRequest.of(TABLES + SUM));

    assertThat(plan.verdict()).isEqualTo(Plan.Verdict.NEW);
    assertThat(state(plan))
        .containsExactly("NEW Source(events)", "NEW GroupAggregate(u)", "NEW Sink(totals)");
  }

  @Test
  void aResetIsNamedWithItsReasonAndWithWhatAnEmptyStartWouldDo() {
    Plan plan = plan(TABLES + SUM.replace("SUM", "MAX") + COPY, TABLES + SUM + COPY);

    assertThat(plan.summary())
        .isEqualTo(
            "It resets the state of GroupAggregate(u): its accumulators changed from (SUM(n)) to (MAX(n)).");
    assertThat(plan.recommendation().restore()).isEqualTo("SKIP_RESTORE_FROM_SNAPSHOT");
    assertThat(plan.replay().sources())
        .singleElement()
        .matches(start -> start.skipsData() && start.startsAt().startsWith("latest-offset"));
    assertThat(plan.replay().sinks().stream().map(sink -> sink.table() + " " + sink.converges()))
        .containsExactly("totals true", "copies false");
    assertThat(plan.diff()).contains("\n-" + SUM + "+" + SUM.replace("SUM", "MAX"));
    assertThat(plan.graph())
        .startsWith("flowchart LR\n")
        .contains(
            "n1[\"GroupAggregate(u)<br>reset\"]:::reset", "n0 --> n1", "n1 --> n2", "n0 --> n3");
  }

  @Test
  void onlyASinkThatHasStateCanDropAny() {
    assertThat(plan(TABLES + SUM, TABLES + SUM + COPY.replace("copies", "void")).verdict())
        .isEqualTo(Plan.Verdict.COMPATIBLE);

    Plan plan = plan(TABLES + SUM, TABLES + SUM + COPY);
    assertThat(plan.verdict()).isEqualTo(Plan.Verdict.DROPS_STATE);
    assertThat(plan.losses()).extracting(Plan.Change::operator).containsExactly("Sink(copies)");
    assertThat(plan.recommendation().allowNonRestoredState()).isTrue();
  }

  @Test
  void lookAlikesNeverShareAnIdWithALoneOperatorOrEachOther() {
    Set<String> ids = new HashSet<>();
    for (String inserts : List.of(SUM, SUM + BIG_SUM, BIG_SUM + SUM)) {
      Planner.plan(PlanRequest.of(TABLES + inserts)).state().stream()
          .filter(change -> change.operator().startsWith("Group"))
          .forEach(change -> ids.add(change.sinks() + change.id()));
    }

    assertThat(ids).hasSize(3);
    assertThat(ids.stream().map(id -> id.replaceFirst(".*]", ""))).doesNotHaveDuplicates();
  }

  @Test
  void pinsFollowAnOperatorThroughLaterEditsAndKeepItsOldIdFromAnother() {
    Plan first = plan(TABLES + SUM + BIG_SUM, TABLES + SUM);
    String loneId = Planner.plan(PlanRequest.of(TABLES + SUM)).state().get(1).id();
    String pinned = StateIds.append(TABLES + SUM + BIG_SUM, first.pins());

    assertThat(first.pins()).endsWith("=" + loneId + "';");
    assertThat(plan(pinned, TABLES + SUM).pins()).isNull();
    assertThat(plan(TABLES + SUM + BIG_SUM + COPY, pinned).pins()).isEqualTo(first.pins());
    // Alone, the second would have the id under which the first has saved its state.
    Plan second = plan(TABLES + BIG_SUM, pinned);
    assertThat(second.pins())
        .contains("'" + loneId + "=group-aggregate-")
        .doesNotContain("=" + loneId);
    assertThat(state(second)).contains("KEPT GroupAggregate(u)", "DROPPED GroupAggregate(u)");
  }

  @Test
  void readersShareAStepOnlyIfItIsTheSame() {
    String view =
        "CREATE VIEW sums AS SELECT u, SUM(n) AS s FROM events GROUP BY u; INSERT INTO totals SELECT * FROM sums;";
    String first =
        "INSERT INTO void SELECT u, n FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY id ORDER BY arrival) AS r FROM events %s) WHERE r = 1;";

    Plan added =
        plan(
            TABLES
                + view
                + "CREATE TABLE p (s INT) WITH ('connector' = 'print'); INSERT INTO p SELECT s FROM sums WHERE s > 1",
            TABLES + view);
    Plan hinted =
        Planner.plan(
            PlanRequest.of(
                TABLES
                    + first.formatted("")
                    + first.formatted("/*+ OPTIONS('topic' = 'other') */")));

    assertThat(state(added)).allMatch(change -> change.startsWith("KEPT"));
    assertThat(added.pins()).isNull();
    assertThat(state(hinted))
        .containsExactly(
            "NEW Source(events)",
            "NEW Deduplicate(id)",
            "NEW Source(events)",
            "NEW Deduplicate(id)");
  }

  @Test
  void removingASetThatIsRefusedKeepsTheState() {
    assertThat(plan(TABLES + SUM, "SET 'parallelism.default' = '4';" + TABLES + SUM).verdict())
        .isEqualTo(Plan.Verdict.COMPATIBLE);
  }

  @Test
  void flinksOwnIdsAreNeitherTrustedBlindlyNorLetGo() {
    String flinks = StateIds.append("", "SET 'weir.state.ids' = 'flink';");
    Function<String, Plan> from =
        old ->
            Planner.plan(
                new PlanRequest(
                    PlanRequest.Script.of(TABLES + SUM),
                    new PlanRequest.Script(old, flinks, Map.of(), 1),
                    null));

    assertThat(from.apply(TABLES + SUM + COPY).findings())
        .extracting(Finding::code)
        .containsExactly("ids_not_proven");
    assertThat(from.apply(TABLES + LAKE + SUM + "INSERT INTO void SELECT * FROM lake.db.t").pins())
        .isEqualTo("SET 'weir.state.ids' = 'flink';");
  }

  @Test
  void whatCannotBeToldIsUnknownWithItsReason() {
    assertThat(plan(TABLES + BIG_SUM, TABLES + SUM).doubts())
        .singleElement()
        .asString()
        .contains("only looks alike");
    assertThat(plan(TABLES.replace("a:1,b:1", "c:1") + SUM, TABLES + SUM).doubts())
        .singleElement()
        .asString()
        .startsWith("Source(events) has other brokers");
    assertThat(plan(TABLES.replace("a:1,b:1", "c:1,b:1") + SUM, TABLES + SUM).verdict())
        .isEqualTo(Plan.Verdict.COMPATIBLE);
    Plan plan = plan(TABLES + SUM, "INSERT INTO nowhere SELECT 1");
    assertThat(plan.verdict()).isEqualTo(Plan.Verdict.UNKNOWN);
    assertThat(plan.summary()).contains("The old script cannot be planned: line 1");
    assertThat(plan.recommendation().restore()).isNull();
  }

  @Test
  void aSourceThatSplitsInTwoIsADoubtForWhatTheNewHalfFeeds() {
    String gated =
        "CREATE TEMPORARY VIEW v AS SELECT u, n, ddb_write(u, n, u, u, u) FROM events; INSERT INTO copies SELECT u, n FROM v;";

    assertThat(plan(TABLES + SUM + gated, TABLES + SUM + COPY).summary())
        .contains("is now fed by a second Source(events)");
  }

  @Test
  void newStepsBehindASourceThatMayHaveEndedAreADoubt() {
    String file =
        TABLES
            + SUM
            + "CREATE TABLE f (u STRING, n INT) WITH ('connector' = 'filesystem', 'path' = 's3://b/f', 'format' = 'csv'); INSERT INTO void SELECT * FROM f";

    assertThat(plan(file + ";" + COPY, file).verdict()).isEqualTo(Plan.Verdict.COMPATIBLE);
    assertThat(plan(file + " WHERE n > 1", file).summary()).contains("bounded source");
  }

  @Test
  void aTableOfAnOutsideCatalogCanBeWrittenButNotReadUnseen() {
    String write =
        TABLES
            + LAKE
            + "INSERT INTO lake.db.t /*+ OPTIONS('upsert-enabled' = 'false') */ (a, b) SELECT u, n FROM events;";
    String read = TABLES + LAKE + "INSERT INTO void SELECT * FROM lake.db.t;";

    assertThat(state(plan(write + SUM, write)))
        .contains("KEPT Sink(lake.db.t)", "KEPT Source(events)");
    assertThat(Planner.plan(PlanRequest.of(read)).verdict()).isEqualTo(Plan.Verdict.NEW);
    assertThat(plan(read, read).verdict()).isEqualTo(Plan.Verdict.COMPATIBLE);
    assertThat(plan(read + SUM, read).summary())
        .contains("line 12, column 32", "CREATE TABLE IF NOT EXISTS");
  }

  @Test
  void anOperatorThatJoinsAmidUpdatesIsWarnedOf() {
    String sums =
        TABLES
            + "CREATE TABLE p (u STRING, s INT) WITH ('connector' = 'print'); CREATE VIEW sums AS SELECT u, SUM(n) AS s FROM events GROUP BY u; INSERT INTO p SELECT * FROM sums;";

    assertThat(plan(sums + "INSERT INTO void SELECT MIN(u), MAX(s) FROM sums", sums).findings())
        .extracting(Finding::code)
        .containsExactly("starts_amid_updates");
  }

  @Test
  void neitherASecretNorMarkupGetsIntoAPlan() {
    String odd =
        (TABLES + COPY)
            .replace("TABLE copies", "TABLE `a\"]<b>`")
            .replace("INTO copies", "INTO `a\"]<b>`");

    Plan plan =
        plan(
            odd.replace(
                "'format' = 'json')",
                "'format' = 'json', 'properties.ssl.key.password' = 'hunter''2')"),
            TABLES + COPY);

    assertThat(plan.toString())
        .contains("'properties.ssl.key.password' = '******'")
        .doesNotContain("hunter");
    assertThat(plan.graph()).contains("Sink(a#34;#93;#60;b#62;)");
  }
}
