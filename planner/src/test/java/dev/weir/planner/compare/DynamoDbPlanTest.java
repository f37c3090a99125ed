package dev.weir.planner.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.template.BundledTemplates;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Plans of edits to the template {@code dynamodb-merge}. */
class DynamoDbPlanTest {
  private static final String MERGE =
      BundledTemplates.load()
          .get("dynamodb-merge")
          .render(Map.of("source_tables", "Box1=g1,Box2=g2", "target_table", "Merged"), Map.of())
          .sql();

  private static String edited(String from, String to) {
    assertThat(MERGE).contains(from);
    return MERGE.replace(from, to);
  }

  @Test
  void theOnlyStateIsWhereTheSourceStands() {
    Plan plan = Planner.plan(PlanRequest.of(MERGE));

    assertThat(plan.findings()).isEmpty();
    assertThat(plan.state()).extracting(Plan.Change::operator).containsExactly("Source(mailboxes)");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          Box1=g1,Box2=g2' | Box2=g2; Box1=g1', 'mode' = 'SCAN-THEN-STREAM', 'scan.page-size' = '9' | COMPATIBLE | All state is kept
          Box2=g2      | Box2=g3                          | INCOMPATIBLE | Source(mailboxes)
          'tables'     | 'mode' = 'stream', 'tables'      | INCOMPATIBLE | Source(mailboxes)
          'tables'     | 'region' = 'eu-west-1', 'tables' | UNKNOWN      | Source(mailboxes)
          'Merged'     | 'Other'                          | UNKNOWN      | Sink(merged) writes to a new place
          'UserId_', 0 | 'UserId_', 1                     | UNKNOWN      | Sink(merged) gets other items
          PK2 STRING   | PK3 STRING                       | UNKNOWN      | Sink(merged) gets other items
          """)
  void anEditThatNeedsANewFullLoadIsNotCalledCompatible(
      String from, String to, Plan.Verdict verdict, String summary) {
    Plan plan = Planner.plan(PlanRequest.of(edited(from, to), MERGE));

    assertThat(plan.verdict()).as(plan.summary()).isEqualTo(verdict);
    assertThat(plan.summary()).contains(summary);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          'NONE'          | 'AUTO'                                   | invalid_sql       | drop the deletes from mailboxes
          FROM mailboxes  | FROM mailboxes GROUP BY gameId, mailId, userId, item | invalid_sql | as the PRIMARY KEY of mailboxes
          FROM mailboxes  | FROM mailboxes WHERE userId <> ''        | filter_on_changes | stops matching
          STRING NOT NULL | STRING PRIMARY KEY NOT ENFORCED          | bad_option        | not unique over several
          userId STRING   | userId STRING, m MULTISET<INT>           | bad_option        | cannot be read as MULTISET
          Box2=g2         | Box1=g2                                  | bad_option        | line 11, column 3: The option 'tables' has Box1 twice
          ,Box2           | ，Box2                                   | bad_option        | its entry 1 is neither
          Box2=g2         | Box2 = g2                                | bad_option        | its entry 2 is neither
          'tables'        | 'scan.filter' = 'a = b', 'tables'        | bad_option        | needs 'mode' = 'scan'
          'tables'        | 'stream.start' = 'latest', 'tables'      | bad_option        | needs 'mode' = 'stream'
          'tables'        | 'scan.page-size' = '0', 'tables'         | bad_option        | must be from 1
          'tables'        | 'mode' = 'scan', 'scan.filter' = 'a = :b', 'scan.filter-values' = '{ }x', 'tables' | bad_option | it is not JSON
          'Merged'        | 'a b'                                    | bad_option        | must name a DynamoDB table
          """)
  void aScriptThatWouldLoseChangesOrHasAWrongOptionIsToldSo(
      String from, String to, String code, String message) {
    List<Finding> findings = Planner.plan(PlanRequest.of(edited(from, to))).findings();

    assertThat(findings).singleElement().asString().contains(message);
    assertThat(findings.get(0).code()).isEqualTo(code);
  }
}
