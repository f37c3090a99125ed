package dev.weir.runtime.script;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.testing.Stage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SecretsTest {
  private static final String ENDPOINT = "aws.endpointUrlSecretsManager";

  @BeforeAll
  static void plant() {
    System.setProperty(ENDPOINT, Stage.SANDBOX.account().endpoint().toString());
    Stage.SANDBOX.secrets().create("test/plain", "it's  hunter2");
    Stage.SANDBOX.secrets().create("test/json", "{\"last\": 2}");
  }

  @AfterAll
  static void forget() {
    System.clearProperty(ENDPOINT);
  }

  private static String numbersUpTo(String end) {
    return "CREATE TABLE s (n INT) WITH ('connector' = 'datagen', 'fields.n.kind' = 'sequence', 'fields.n.start' = '1', 'fields.n.end' = '"
        + end
        + "'); INSERT INTO o SELECT CAST(n AS STRING) || '${secret:test/plain}' FROM s";
  }

  @Test
  void anOptionGetsItsSecretAndOtherTextStaysText() throws Exception {
    Stage stage = new Stage();

    stage.run(
        stage.sink("o", "s STRING"),
        numbersUpTo(
            "${secret:arn:aws:secretsmanager:us-west-2:000000000000:secret:test/json-AbCdEf#last}"));

    assertThat(stage.rows("o"))
        .containsExactly("+I[1${secret:test/plain}]", "+I[2${secret:test/plain}]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ${secret:test/plain}     | ******
          ${secret:test/plain#key} | the secret test/plain is not JSON
          ${secret:test/json#key}  | has no value under the key key
          ${secret:absent}         | cannot read the secret absent
          ${secret:two words}      | must be ${secret:ID} or
          """)
  void aFaultIsNamedWithoutTheSecret(String reference, String message) throws IOException {
    Stage stage = new Stage();

    assertThatThrownBy(() -> stage.run(stage.sink("o", "s STRING"), numbersUpTo(reference)))
        .hasMessageContaining(message)
        .hasNoCause()
        .message()
        .doesNotContain("hunter2");
    assertThat(
            Files.readAllLines(
                Path.of("target/test-" + Integer.getInteger("weir.fork", 1) + ".log")))
        .filteredOn(line -> line.contains("hunter2"))
        .isEmpty();
  }
}
