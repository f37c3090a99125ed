package dev.weir.runtime.dynamodb.source;

import static dev.weir.runtime.testing.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.testing.Cluster;
import dev.weir.sandbox.dynamodb.ReadFaults;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;

class ScanTest {
  private static final String SCAN = ", 'mode' = 'scan'";

  private final LiveTable table = new LiveTable();

  @Test
  void aFilteredScanPassesEmptyPagesAndEnds() throws Exception {
    table.putAll(60, 1);
    table.put("in", 5);
    table.put("also in", 6);
    table.put("out", 7);
    table.front().inject(new ReadFaults(0.1, 0, 100));
    table.switchStream(null);

    Cluster.Run job =
        table.start(
            "SET 'parallelism.default' = '3';"
                + table.copy(
                    SCAN
                        + """
                        , 'scan.segments' = '2', 'scan.page-size' = '5',
                        'scan.filter' = '#time BETWEEN :from AND :to',
                        'scan.filter-names' = '{"#time": "v"}',
                        'scan.filter-values' = '{":from": {"N": "5"}, ":to": {"N": "6"}}'"""));

    assertThat(job.outcome()).isEmpty();
    assertThat(table.rows()).containsExactlyInAnyOrder("+I[in, 5]", "+I[also in, 6]");
  }

  @Test
  void aScanResumesFromItsSnapshotAtAnotherParallelism(@TempDir Path savepoints) throws Exception {
    table.putAll(200, 1);
    String script =
        table.copy(SCAN + ", 'scan.page-size' = '10', 'scan.max-items-per-second' = '20'");
    Cluster.Run first = table.start(script);
    eventually().until(() -> table.rows().size() >= 20);
    String savepoint = first.stop(savepoints);
    assertThat(table.rows()).hasSizeLessThan(200);

    Cluster.Run second =
        Cluster.SHARED.restore(
            table.stage,
            "SET 'parallelism.default' = '2';" + script.replace("'20'", "'0'"),
            savepoint);

    assertThat(second.outcome()).isEmpty();
    assertThat(table.rows()).hasSize(200).doesNotHaveDuplicates();
  }

  @Test
  void anAttributeThatDoesNotFitItsColumnIsNamedWithItsItem() throws Exception {
    table.client.putItem(
        put ->
            put.tableName(table.name)
                .item(Map.of("id", AttributeValue.fromS("a"), "v", AttributeValue.fromN("1.5"))));

    assertThat(table.start(table.copy(SCAN)).outcome())
        .contains(table.name, "the attribute v of the item {id=a}", "this N is no INT")
        .doesNotContain("1.5");
  }

  @Test
  void aMissingOrForbiddenTableFailsTheStart() {
    assertThatThrownBy(() -> table.stage.start(table.copy("").replace(table.name, "absent")))
        .hasMessage("Cannot read DynamoDB table absent in us-west-2: the table does not exist.");
    table.front().refuse("AccessDeniedException");
    assertThatThrownBy(() -> table.stage.start(table.copy("")))
        .hasMessageContainingAll(table.name, "access is denied");
  }

  @Test
  void aPaceSpacesPagesByTheItemsThatTheyHad() {
    ScanRateLimiter limiter = new ScanRateLimiter(0.01);

    assertThat(limiter.pageSize(1000)).isEqualTo(1);
    assertThat(limiter.book(36)).isZero();
    assertThat(limiter.book(72)).isBetween(Duration.ofMinutes(59), Duration.ofMinutes(60));
    limiter.giveBack(36);
    assertThat(limiter.book(1)).isBetween(Duration.ofMinutes(119), Duration.ofMinutes(120));
  }
}
