package dev.weir.runtime.dynamodb.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.runtime.call.ValueReader;
import dev.weir.runtime.dynamodb.Attributes;
import dev.weir.runtime.operator.Write;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.utils.LogicalTypeParser;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ValueDecoderTest {
  /** What the sink would write for the value that was read. */
  private static String read(String type, String json) {
    LogicalType column = LogicalTypeParser.parse(type, ValueDecoderTest.class.getClassLoader());
    JsonNode value = Attributes.parse(("{\"a\": " + json + "}").getBytes(UTF_8)).path("a");
    Object plain = ValueReader.of(column).readNullable(ValueDecoder.of(column).decode(value));
    return plain == null ? "null" : Write.textOf(plain);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          STRING                  | {"S": "é"}                                | é
          STRING                  | {"N": "1.50"}                             | 1.50
          STRING                  | {"SS": ["a"]}                             | {"SS":["a"]}
          STRING                  | {"NULL": true}                            | null
          BOOLEAN                 | {"BOOL": false}                           | false
          BYTES                   | {"B": "AP8="}                             | AP8=
          TINYINT                 | {"N": "-128"}                             | -128
          SMALLINT                | {"N": "3E+2"}                             | 300
          BIGINT                  | {"N": "9223372036854775807"}              | 9223372036854775807
          FLOAT                   | {"N": "0.1"}                              | 0.1
          DOUBLE                  | {"N": "0.25"}                             | 0.25
          DATE                    | {"S": "2026-03-01"}                       | 2026-03-01
          TIME(3)                 | {"S": "09:15:00.250"}                     | 09:15:00.250
          TIMESTAMP(3)            | {"S": "2026-03-01T09:15:00.123456"}       | 2026-03-01T09:15:00.123
          TIMESTAMP_LTZ(0)        | {"S": "2026-03-01T09:15:00+08:00"}        | 2026-03-01T01:15:00Z
          ARRAY<INT>              | {"NS": ["1", "2"]}                        | [1, 2]
          ARRAY<STRING>           | {"L": [{"S": "a"}, {"NULL": true}]}       | [a, null]
          MAP<STRING, ARRAY<INT>> | {"M": {"k": {"L": [{"N": "1"}]}}}         | {k=[1]}
          ROW<a INT, b STRING>    | {"M": {"a": {"N": "1"}, "c": {"N": "2"}}} | {a=1, b=null}
          """)
  void aColumnReadsItsAttribute(String type, String json, String expected) {
    assertThat(read(type, json)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          INT              | {"S": "1"}                   | this S is no INT
          TINYINT          | {"N": "128"}                 | this N is no TINYINT
          DECIMAL(3, 1)    | {"N": "1.25"}                | this N is no DECIMAL(3, 1)
          DECIMAL(3, 1)    | {"N": "100"}                 | this N is no DECIMAL(3, 1)
          FLOAT            | {"N": "1E+100"}              | this N is no FLOAT
          TIMESTAMP_LTZ(3) | {"S": "2026-03-01T09:15:00"} | this S is no TIMESTAMP_LTZ(3)
          ARRAY<INT>       | {"SS": ["a"]}                | this S is no INT
          INT NOT NULL     | {"NULL": true}               | it is missing
          """)
  void aValueIsNeverRoundedOrGuessed(String type, String json, String cause) {
    assertThatThrownBy(() -> read(type, json))
        .isInstanceOf(ValueDecoder.Misfit.class)
        .hasMessageStartingWith(cause);
  }

  @Property(tries = 200, seed = "6")
  void aDecimalKeepsAllItsDigits(@ForAll long seed) {
    Random random = new Random(seed);
    int scale = random.nextInt(39);
    String number = new BigDecimal(new BigInteger(126, random), scale).toPlainString();

    assertThat(read("DECIMAL(38, " + scale + ")", "{\"N\": \"" + number + "\"}")).isEqualTo(number);
  }
}
