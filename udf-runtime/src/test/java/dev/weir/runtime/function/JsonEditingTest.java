package dev.weir.runtime.function;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JsonEditingTest {
  private final JsonWith with = new JsonWith();
  private final JsonElements elements = new JsonElements();

  @Test
  void membersAreSetAndRemovedAndTheOthersKeepTheirText() {
    assertThat(
            with.eval(
                "{\"a\": 1.10e3, \"b\":\"\\u8868\\\"\", \"c\":[ 1 ], \"d\":null}",
                "c",
                null,
                "a\"",
                "{}",
                "d",
                "true"))
        .isEqualTo("{\"a\":1.10e3,\"b\":\"\\u8868\\\"\",\"d\":true,\"a\\\"\":{}}");
  }

  @Test
  void textThatIsNotJsonStaysText() {
    assertThat(with.eval("{}", "a", "1,\"b\":2", "c", "1],[2", "d", ""))
        .isEqualTo("{\"a\":\"1,\\\"b\\\":2\",\"c\":\"1],[2\",\"d\":\"\"}");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "3", "[1", "{\"a\":", "[] []", "{}{}"})
  void whatIsNeitherAnObjectNorAnArrayGivesNull(String text) {
    assertThat(with.eval(text)).isNull();
    assertThat(elements.eval(text)).isNull();
  }

  @Property(seed = "3", tries = 60)
  void elementsComeBackAsWrittenWhereverAParsersBufferEnds(@ForAll long seed) {
    List<String> kinds =
        List.of(
            "null",
            "-1.50",
            "\"a\\\"]\"",
            "{\"x\": [1, \"}\"]}",
            "[]",
            "\"" + "表".repeat(500) + "\"");
    List<String> written =
        new Random(seed)
            .ints(600, 0, kinds.size())
            .mapToObj(kinds::get)
            .collect(Collectors.toList());
    String array = "[" + String.join(" ,", written) + "]";

    assertThat(elements.eval(array)).containsExactlyElementsOf(written);
    assertThat(new JsonField().eval(("{\"a\":" + array + "}").getBytes(UTF_8), "a"))
        .isEqualTo(array);
  }

  @Test
  void aFieldIsThatOfTheMessageGivenThoughItsBufferIsUsedAgain() {
    JsonField field = new JsonField();
    byte[] buffer = "{\"a\":1}".getBytes(UTF_8);
    assertThat(field.eval(buffer, "a")).isEqualTo("1");
    buffer[5] = '2';
    assertThat(field.eval(buffer, "a")).isEqualTo("2");
  }

  @Test
  void aMessageMayBeAsLargeAsItsLimit() {
    assertThat(new JsonProblem().eval("{}".getBytes(UTF_8), 2)).isNull();
    assertThat(new JsonProblem().eval("{ }".getBytes(UTF_8), 2))
        .isEqualTo("the message is larger than 2 bytes");
  }
}
