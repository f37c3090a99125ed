package dev.weir.runtime.dynamodb.sink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.testing.Cluster;
import dev.weir.runtime.testing.Stage;
import dev.weir.sandbox.dynamodb.Faults;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;

/** A name with a number is about that public bug report. */
class SinkTest {
  private static final String COLUMNS =
      "fingerprint STRING, click_time BIGINT, note STRING, item STRING METADATA";
  private static final String KEY = ", PRIMARY KEY (fingerprint, click_time) NOT ENFORCED";

  private final Stage stage = new Stage();

  /** The cause of the job's failure, or empty text. */
  private String run(String... script) throws Exception {
    return Cluster.SHARED.start(stage, String.join("", script)).outcome();
  }

  private String sink(String columns, String options) {
    return "CREATE TEMPORARY TABLE snk (%s) WITH ('connector' = 'weir-dynamodb', 'table-name' = '%s'%s);"
        .formatted(columns, stage.table(), options);
  }

  /** Each change is an op of Debezium's and a row. */
  private String changes(List<String> changes) throws IOException {
    return "SET 'table.exec.sink.upsert-materialize' = 'NONE';"
        + Stage.source(
            "src",
            "fingerprint STRING, click_time BIGINT, note STRING",
            "debezium-json",
            changes.toArray(String[]::new));
  }

  private static String change(String op, int key, String note) {
    return """
        {"op": "%s", "%s": {"fingerprint": "fp", "click_time": %d, "note": "%s"}}"""
        .formatted(op, op.equals("d") ? "before" : "after", key, note);
  }

  @ParameterizedTest
  @CsvSource({"batched, 1000", "blocking, 30"})
  void deletesGoByKeyAloneAndKeepTheirPlaceAmongPutsAsInAws253(String mode, int count)
      throws Exception {
    Random random = new Random(6);
    Map<String, String> expected = new HashMap<>();
    List<String> changes = new ArrayList<>();
    for (int n = 0; n < count; n++) {
      int key = random.nextInt(count / 10);
      boolean deletes = random.nextInt(3) == 0;
      changes.add(change(deletes ? "d" : "c", key, "n" + n));
      expected.put("" + key, deletes ? null : "n" + n);
    }
    expected.values().removeIf(Objects::isNull);
    stage
        .set(OperatorConfig.MODE, mode)
        .front()
        .inject(new Faults(Duration.ZERO, 0.02, 0.05, 0.02, 0.02));

    String failure =
        run(
            changes(changes),
            sink("fingerprint STRING, click_time BIGINT, note STRING" + KEY, ""),
            "INSERT INTO snk SELECT * FROM src;");

    assertThat(failure).isEmpty();
    assertThat(
            stage.items().stream()
                .collect(
                    Collectors.toMap(
                        item -> item.get("click_time").n(), item -> item.get("note").s())))
        .isNotEmpty()
        .isEqualTo(expected);
  }

  @Test
  void columnsAreLaidOverTheItemAndANullOneIsLeftOutAsInAws173() throws Exception {
    String most = "9".repeat(38);
    String failure =
        run(
            sink("click_time BIGINT, note STRING, item STRING METADATA", ""),
            """
        INSERT INTO snk VALUES
          (1, 'new', '{"fingerprint": {"S": "fp"}, "note": {"S": "old"}, "n": {"N": "%sE+88"}, "nothing": {"NULL": true}}'),
          (2, CAST(NULL AS STRING), '{"fingerprint": {"S": "fp"}, "click_time": {"N": "9"}, "note": {"S": "old"}}');
        """
                .formatted(most));

    assertThat(failure).isEmpty();
    AttributeValue fp = AttributeValue.fromS("fp");
    assertThat(stage.items())
        .containsExactly(
            Map.of(
                "fingerprint", fp,
                "click_time", AttributeValue.fromN("1"),
                "note", AttributeValue.fromS("new"),
                "n", AttributeValue.fromN(most + "0".repeat(88)),
                "nothing", AttributeValue.fromNul(true)),
            Map.of("fingerprint", fp, "click_time", AttributeValue.fromN("2")));
  }

  @Test
  void anItemThatCanNeverBeWrittenFailsTheJobUnlessItMayBeSkipped() throws Exception {
    String insert =
        """
        INSERT INTO snk VALUES ('fp', 1, 'fine', '{}'), ('fp', 2, 'an empty set', '{"s": {"SS": []}}'), ('', 3, 'no key', '{}');""";

    assertThat(run(sink(COLUMNS + KEY, ""), insert))
        .contains("{fingerprint=fp, click_time=2}", "'sink.on-unwritable' = 'skip'");
    assertThat(run(sink(COLUMNS + KEY, ", 'sink.on-unwritable' = 'skip'"), insert)).isEmpty();
    assertThat(stage.items()).extracting(item -> item.get("note").s()).containsExactly("fine");
  }

  @Test
  void anOutageThatOutlastsTheRetriesFailsTheJobByDefault() throws Exception {
    stage.set(OperatorConfig.MAX_ATTEMPTS, "2").front().inject(Faults.OUTAGE);

    assertThat(run(sink(COLUMNS, ""), "INSERT INTO snk VALUES ('fp', 1, 'a', '{}');"))
        .contains("after 2 attempts");
  }

  @Test
  void skipDoesNotSkipWhatTheWholeTableRefuses() throws Exception {
    stage.set(OperatorConfig.MAX_ATTEMPTS, "2").front().disableKmsKey();

    assertThat(
            run(
                sink(COLUMNS, ", 'sink.on-unwritable' = 'skip'"),
                "INSERT INTO snk VALUES ('fp', 1, 'a', '{}');"))
        .contains("after 2 attempts", "KMS key disabled");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          fingerprint STRING, click_time INT, PRIMARY KEY (fingerprint) NOT ENFORCED | 1   | but the PRIMARY KEY is [fingerprint]
          fingerprint STRING, other INT                                              | 1   | each must be a column
          fingerprint STRING, click_time STRING                                      | 'a' | has the type N, but the column gives S
          """)
  void otherKeysThanTheTablesFailTheStart(String columns, String value, String cause) {
    assertThatThrownBy(
            () ->
                stage.start(
                    sink(columns, ""),
                    "INSERT INTO snk VALUES ('fp', " + (value.equals("a") ? "'a'" : value) + ");"))
        .hasMessageContainingAll(stage.table(), cause);
  }
}
