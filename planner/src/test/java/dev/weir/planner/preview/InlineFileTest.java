package dev.weir.planner.preview;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.protocol.Preview;
import dev.weir.planner.protocol.PreviewRequest;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InlineFileTest {
  private static final String SQL =
      """
      CREATE TABLE s (user_id STRING, n INT, seen DATE) WITH ('connector' = 'datagen');
      CREATE TABLE o WITH ('connector' = 'print') LIKE s;
      INSERT INTO o SELECT * FROM s""";

  private static Preview preview(String... files) {
    List<Map<String, Object>> rows =
        Stream.of(files)
            .map(text -> Map.<String, Object>of("$file", "s.txt", "$content", text))
            .toList();
    return Previewer.preview(
        new PreviewRequest(
            SQL, Map.of(), List.of(Map.of("s", rows)), Map.of(), PreviewRequest.Expected.NOTHING));
  }

  @Test
  void csvAndJsonLinesGiveTheSameTypedRows() {
    byte[] sheet = "Export\r\nN;User ID;Seen\r\n7;007;\r\n".getBytes(StandardCharsets.UTF_16);

    Preview preview =
        preview(
            "base64:" + Base64.getEncoder().encodeToString(sheet),
            "\uFEFF{\"user_id\": \"007\", \"n\": 7}\n\n");

    assertThat(preview.findings()).isEmpty();
    assertThat(preview.sinks().get("o").rows())
        .extracting(Object::toString)
        .containsExactly("{user_id=007, n=7, seen=null}", "{user_id=007, n=7, seen=null}");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      value = {
        "n,seen~~1,01/03/2026 # s.txt, line 3, seen is DATE, which 01/03/2026 is not. Write it as 2026-03-01.",
        "n,seen~1             # s.txt, line 2: the line has 1 value, but the header has 2: n, seen.",
        "{\"n\": 1}~{\"n\":   # s.txt, line 2 is not one JSON object. Write each row on a line of its own."
      })
  void aBadRowStopsThePreviewWithItsCauseAndItsLine(String file, String message) {
    assertThat(preview(file.replace('~', '\n')).findings())
        .singleElement()
        .satisfies(finding -> assertThat(finding.message()).contains(message));
  }
}
