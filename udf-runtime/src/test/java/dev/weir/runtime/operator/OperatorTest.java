package dev.weir.runtime.operator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.dynamodb.DdbOperator;
import dev.weir.runtime.testing.Stage;
import dev.weir.runtime.write.TableWriter;
import dev.weir.sandbox.dynamodb.Faults;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;

class OperatorTest {
  private final Stage stage = new Stage();

  @Test
  void anotherOperatorIsFoundAndFlushedBeforeEachRowFlows(@TempDir Path root) throws Exception {
    Path folder = Files.createDirectory(root.resolve("orders"));
    Function<Object, Path> file = key -> folder.resolve("%5B" + key + "%5D");

    stage
        .set("ddb.operator", "folder")
        .set("folder.root", root.toString())
        .run(
            Stage.HUNDRED,
            "CREATE TEMPORARY VIEW v AS SELECT ddb_put('orders', 'id', fp, 'n', n) AS d FROM src;",
            stage.sink("a", "d STRING", row -> assertThat(file.apply(row.getField(0))).exists()),
            "INSERT INTO a SELECT d FROM v");

    assertThat(stage.rows("a")).hasSize(100);
    assertThat(file.apply("fp7")).hasContent("{n=7}");
  }

  @Test
  void anUnknownOperatorIsRefusedWithTheKnownOnes() {
    assertThatThrownBy(
            () -> TableWriter.open(stage.set("ddb.operator", "redis").config(), "t", null))
        .hasMessageContainingAll("ddb.operator is redis", "ddb", "folder");
  }

  @Test
  void ddbOperatorWritesOneItemSynchronously() throws Exception {
    try (Operator operator = new DdbOperator()) {
      operator.open(stage.config());
      Map<String, Object> keys = Map.of("fingerprint", "a", "click_time", 1);

      assertThat(operator.execute(keys, Map.of("user_id", "u"))).isTrue();
      assertThat(stage.items().get(0)).containsEntry("user_id", AttributeValue.fromS("u"));
      stage.front().inject(Faults.OUTAGE);
      assertThat(operator.execute(keys, Map.of())).isFalse();
    }
  }
}
