package dev.weir.runtime.call;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;
import static software.amazon.awssdk.services.dynamodb.model.AttributeValue.fromB;
import static software.amazon.awssdk.services.dynamodb.model.AttributeValue.fromBool;
import static software.amazon.awssdk.services.dynamodb.model.AttributeValue.fromL;
import static software.amazon.awssdk.services.dynamodb.model.AttributeValue.fromM;
import static software.amazon.awssdk.services.dynamodb.model.AttributeValue.fromN;
import static software.amazon.awssdk.services.dynamodb.model.AttributeValue.fromNul;
import static software.amazon.awssdk.services.dynamodb.model.AttributeValue.fromS;

import dev.weir.runtime.testing.Stage;
import dev.weir.sandbox.client.Items;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.core.SdkBytes;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;

/** What the two functions store. */
class ItemsTest {
  private final Stage stage = new Stage();

  @ParameterizedTest
  @ValueSource(strings = {"batched", "blocking"})
  void usersExistingSqlRunsUnchanged(String mode) throws Exception {
    String columns =
        "anonymous_id STRING, user_id STRING, clid_params MAP<STRING, STRING>, utm_params MAP<STRING, STRING>";
    stage
        .set("ddb.write.mode", mode)
        .run(
            Stage.source(
                "raw_events",
                columns,
                "json",
                """
            {"anonymous_id":"a","user_id":"gone","clid_params":{"gclid":"old","gclid_timestamp":"1"}}
            {"anonymous_id":"a","clid_params":{"gclid":"g1","gclid_timestamp":"1"},"utm_params":{"s":"广\\"告\\n","e":"","n":null}}
            {"anonymous_id":"b","user_id":"","clid_params":{"gclid":"","gclid_timestamp":"2"},"utm_params":{}}
            {"anonymous_id":"c","user_id":"u","clid_params":{"gclid":"g3","gclid_timestamp":"3"}}
            {"anonymous_id":"d","clid_params":{}}"""),
            stage.sink("processed_events", columns + ", ddb_written STRING"),
            """
        CREATE TEMPORARY VIEW events_with_ddb AS
        SELECT *, ddb_write(anonymous_id, CAST(clid_params['gclid_timestamp'] AS BIGINT), user_id,
                            clid_params['gclid'], 'gclid', utm_params) AS ddb_written
        FROM raw_events WHERE clid_params['gclid'] IS NOT NULL;
        INSERT INTO processed_events SELECT * FROM events_with_ddb;
        """);

    AttributeValue gclid = fromS("gclid");
    assertThat(stage.items())
        .containsExactlyInAnyOrder(
            Map.of(
                "fingerprint",
                fromS("a"),
                "click_time",
                fromN("1"),
                "click_id",
                fromS("g1"),
                "click_id_name",
                gclid,
                "utm_json",
                fromM(Map.of("s", fromS("广\"告\n")))),
            Map.of("fingerprint", fromS("b"), "click_time", fromN("2"), "click_id_name", gclid),
            Map.of(
                "fingerprint",
                fromS("c"),
                "click_time",
                fromN("3"),
                "user_id",
                fromS("u"),
                "click_id",
                fromS("g3"),
                "click_id_name",
                gclid));
    assertThat(stage.rows("processed_events").stream().map(row -> row.charAt(row.length() - 2)))
        .containsExactly('a', 'a', 'b', 'c');
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "CREATE TEMPORARY VIEW v AS SELECT %s AS d FROM src; INSERT INTO a SELECT d FROM v",
        "INSERT INTO a SELECT %s FROM src"
      })
  void ddbPutStoresEveryUsualType(String shape) throws Exception {
    String table = stage.table() + "-any";
    Stage.SANDBOX.items().create(Items.table(table, new Items.Key("id", "N")));
    String call =
        """
        ddb_put('%s', 'text', '', 'id', n, 'absent', CAST(NULL AS INT), 'yes', TRUE, 'bytes', x'01ff',
          'exact', CAST('12345678901234567890.123456789012345678' AS DECIMAL(38, 18)),
          'float', CAST(0.1 AS FLOAT), 'double', CAST(1.5E100 AS DOUBLE), 'tiny', CAST(-3 AS TINYINT),
          'date', DATE '2026-01-02', 'time', TIME '03:04:05', 'local', TIMESTAMP '2026-01-02 03:04:05.600',
          'instant', TO_TIMESTAMP_LTZ(1000, 3), 'list', ARRAY[n, NULL], 'map', MAP[1, ARRAY['x']],
          'rows', ARRAY[r])""";

    stage
        .set("ddb.table.name", "")
        .run(
            Stage.source(
                "src", "n INT, r ROW<a INT, b STRING>", "json", "{\"n\":7,\"r\":{\"a\":7}}"),
            stage.sink("a", "d STRING"),
            shape.formatted(call.formatted(table)));

    assertThat(stage.rows("a")).containsExactly("+I[7]");
    assertThat(Stage.SANDBOX.items().scan(table).get(0))
        .containsOnly(
            entry("id", fromN("7")),
            entry("text", fromS("")),
            entry("yes", fromBool(true)),
            entry("bytes", fromB(SdkBytes.fromByteArray(new byte[] {1, -1}))),
            entry("exact", fromN("12345678901234567890.123456789012345678")),
            entry("float", fromN("0.1")),
            entry("double", fromN("15" + "0".repeat(99))),
            entry("tiny", fromN("-3")),
            entry("date", fromS("2026-01-02")),
            entry("time", fromS("03:04:05.000")),
            entry("local", fromS("2026-01-02T03:04:05.600")),
            entry("instant", fromS("1970-01-01T00:00:01.000Z")),
            entry("list", fromL(List.of(fromN("7"), fromNul(true)))),
            entry("map", fromM(Map.of("1", fromL(List.of(fromS("x")))))),
            entry("rows", fromL(List.of(fromM(Map.of("a", fromN("7"), "b", fromNul(true)))))));
  }

  @Test
  void bothFunctionsCanWriteOneKeyInOneRow() throws Exception {
    stage.run(
        Stage.HUNDRED,
        "CREATE TEMPORARY VIEW v AS SELECT ddb_write(fp, n, 'first', fp, fp) AS x,",
        " ddb_put('"
            + stage.table()
            + "', 'click_time', n * 1.0, 'fingerprint', fp, 'user_id', 'second') AS y FROM src;",
        stage.sink("a", "x STRING, y STRING"),
        "INSERT INTO a SELECT * FROM v");

    assertThat(stage.items())
        .hasSize(100)
        .allMatch(item -> item.get("user_id").s().equals("second"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          ddb_put(fp, 'id', n)                                   # Argument 1 of ddb_put is the table's name
          ddb_put('%s', 'id', n, 'id', n)                        # names the attribute id twice
          ddb_put('%s', 'id', n, 'more')                         # then pairs of a name and a value
          ddb_put('%s', 'fingerprint', fp)                       # its keys are fingerprint (S), click_time (N), but the call has fingerprint (S)
          ddb_put('%s', 'fingerprint', fp, 'click_time', fp)     # click_time has the type N, but the call gives S
          """)
  void aCallThatCannotFitItsTableIsRefusedAtStart(String call, String reason) {
    assertThatThrownBy(
            () ->
                stage.start(
                    Stage.HUNDRED,
                    "CREATE TEMPORARY VIEW v AS SELECT "
                        + call.formatted(stage.table())
                        + " AS d FROM src;",
                    stage.sink("a", "d STRING"),
                    "INSERT INTO a SELECT * FROM v"))
        .hasMessageContaining(reason);
  }
}
