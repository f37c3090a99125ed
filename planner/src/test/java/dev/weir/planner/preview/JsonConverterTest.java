package dev.weir.planner.preview;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.sql.SqlException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.utils.LogicalTypeParser;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JsonConverterTest {
  private static Object through(Object value, String type) {
    LogicalType parsed = LogicalTypeParser.parse(type, JsonConverterTest.class.getClassLoader());
    return JsonConverter.fromFlink(JsonConverter.toFlink(value, parsed, "it"), parsed);
  }

  @Property(seed = "4", tries = 500)
  void anyBytesComeBackFromTheirText(@ForAll byte[] bytes, @ForAll boolean disguised) {
    byte[] given = disguised ? ("base64:" + Arrays.toString(bytes)).getBytes(UTF_8) : bytes;

    assertThat(
            JsonConverter.toFlink(
                JsonConverter.textOf(given),
                LogicalTypeParser.parse("BYTES", getClass().getClassLoader()),
                "it"))
        .isEqualTo(given);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      textBlock =
          """
          TIMESTAMP(3)     # 2026-03-01 09:15          # 2026-03-01T09:15:00
          TIMESTAMP_LTZ(3) # 2026-03-01T17:15:00+08:00 # 2026-03-01T09:15:00Z
          TIMESTAMP_LTZ(3) # 1500                      # 1970-01-01T00:00:01.500Z
          DATE             # 2026-03-01                # 2026-03-01
          TIME             # 09:15                     # 09:15:00
          DECIMAL(38, 2)   # 123456789012345678901.5   # 123456789012345678901.50
          BOOLEAN          # true                      # true
          """)
  void eachSpellingGivesOneValue(String type, String given, String value) {
    assertThat(
            through(
                Map.of("v", List.of(Map.of("k", given))),
                "ROW<v ARRAY<MAP<STRING, " + type + ">>>"))
        .hasToString("{v=[{k=" + value + "}]}");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      value = {
        "DECIMAL(3, 1) # 1.25",
        "DECIMAL(3, 1) # 1e999999999",
        "TINYINT # 300",
        "BOOLEAN # yes",
        "DATE # 01/02/2026",
        "TIMESTAMP_LTZ(3) # 2026-03-01 09:15:00",
        "ARRAY<INT> # 1"
      })
  void nothingIsRoundedOrGuessed(String type, String given) {
    assertThatThrownBy(() -> through(given, type))
        .isInstanceOf(SqlException.class)
        .hasMessageContaining(given + " is not");
  }
}
