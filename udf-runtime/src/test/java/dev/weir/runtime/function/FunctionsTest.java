package dev.weir.runtime.function;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import java.nio.charset.StandardCharsets;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.apache.flink.types.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FunctionsTest {
  @Test
  void jsonMembersKeepTheirExactText() {
    Row row =
        JsonFields.read(
            "\uFEFF{\"表\":\"a\\\"\",\"n\":1.10e3,\"o\":{\"x\": [1, \"}\"]},\"z\":null}"
                .getBytes(UTF_8));

    assertThat(row.<Map<String, String>>getFieldAs(0))
        .containsOnly(
            entry("表", "a\""),
            entry("n", "1.10e3"),
            entry("o", "{\"x\": [1, \"}\"]}"),
            entry("z", null));
    assertThat(row.getField(1)).isNull();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      value = {
        "''#is empty",
        "[1]#is not a JSON object",
        "{}{}#holds more than one",
        "{\"a\":#is not valid JSON",
        "{\"é\":1}#is not UTF-8"
      })
  void aBadMessageGetsItsReason(String message, String reason) {
    assertThat(JsonFields.read(message.getBytes(StandardCharsets.ISO_8859_1)).<String>getFieldAs(1))
        .startsWith(reason);
  }

  @Property(seed = "5", tries = 3000)
  void noMessageThrows(@ForAll("almostJson") String message) {
    Row row = JsonFields.read(message.getBytes(UTF_8));

    assertThat(row.getField(0) == null).isNotEqualTo(row.getField(1) == null);
  }

  @Provide
  Arbitrary<String> almostJson() {
    return Arbitraries.of(
            "{", "}", "\"a\":", "[", "]", ",", "1", "\"", "\\", "null", "[".repeat(2000))
        .list()
        .ofMaxSize(7)
        .map(parts -> "{" + String.join("", parts));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1767225600000",
        "1767225600",
        "1767225600.0",
        "2026-01-01T00:00:00Z",
        "2026-01-01 00:00:00",
        "2026-01-01T08:00:00.000+08:00",
        "2025-12-31T19:00:00-0500",
        "2026-01-01T01:00+01"
      })
  void usualSpellingsOfATimeAgree(String text) {
    assertThat(new TryEpochMillis().eval(text)).isEqualTo(1767225600000L);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "soon",
        "2026-02-30T00:00:00Z",
        "1767225600000000",
        "-1",
        "01/02/2026",
        "+999999999-01-01T00:00:00Z"
      })
  void anythingElseIsNull(String text) {
    assertThat(new TryEpochMillis().eval(text)).isNull();
  }
}
