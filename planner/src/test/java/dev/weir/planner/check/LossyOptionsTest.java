package dev.weir.planner.check;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.protocol.PlanRequest;
import org.junit.jupiter.api.Test;

class LossyOptionsTest {
  @Test
  void optionsThatLoseRowsOrThatABrokerRefusesAreWarnings() {
    String sql =
        """
        CREATE TABLE s (n INT) WITH ('connector' = 'kafka', 'topic' = 's', 'properties.bootstrap.servers' = 'b:1',
          'scan.startup.mode' = 'earliest-offset', 'format' = 'json', 'json.ignore-parse-errors' = 'true');
        CREATE TABLE a WITH ('topic' = 'a', 'sink.delivery-guarantee' = 'exactly-once', 'sink.transactional-id-prefix' = 'p') LIKE s;
        CREATE TABLE b WITH ('topic' = 'b', 'properties.transaction.timeout.ms' = '900000') LIKE a;
        INSERT INTO a SELECT * FROM s;
        INSERT INTO b SELECT * FROM s""";

    assertThat(Checker.check(PlanRequest.Script.of(sql)).findings())
        .extracting(finding -> finding.line() + " " + finding.code())
        .containsExactly(
            "5 bad_rows_dropped", "5 transaction_timeout_not_set", "6 shared_transactional_id");
  }
}
