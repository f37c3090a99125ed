package dev.weir.server.lake;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.protocol.Lake;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MetadataFileTest {
  private static final Lake.Address ADDRESS = new Lake.Address(null, null, "d", "t");
  private static final String KEPT =
      """
      {"format-version":2,"last-updated-ms":900,"last-sequence-number":3,\
      "schemas":[{"fields":[{"name":"snapshots","initial-default":1.10}]}],"properties":{"refs":"广"}""";

  /** Each snapshot is its id, which is a hundredth of its time. Its parent is the id before. */
  private static String file(String snapshots, String log) {
    return KEPT
        + ",\"current-snapshot-id\":3,\"refs\":{\"main\":{\"snapshot-id\":3}},\"snapshot-log\":[{\"snapshot-id\":3}],\"snapshots\":"
        + list(
                snapshots,
                "{\"summary\":{\"timestamp-ms\":7},\"snapshot-id\":%1$d,\"timestamp-ms\":%1$d00,\"parent-snapshot-id\":%2$d}")
            .replace(",\"parent-snapshot-id\":0", "")
        + ",\"metadata-log\":"
        + list(log, "{\"timestamp-ms\":%d,\"metadata-file\":\"f\"}")
        + "}";
  }

  private static String list(String numbers, String form) {
    return Stream.of(numbers.split(" "))
        .filter(number -> !number.isEmpty())
        .map(Integer::valueOf)
        .map(number -> form.formatted(number, number - 1))
        .collect(Collectors.joining(",", "[", "]"));
  }

  private static TableReading read(byte[] file) {
    return MetadataFile.read(ADDRESS, new ByteArrayInputStream(file));
  }

  private static byte[] gzip(String text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(bytes)) {
      out.write(text.getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }

  @ParameterizedTest
  @CsvSource({
    "1 2 3, 50 70, 0, 50",
    "3 2, 70 50, 200, 50",
    "1 3 4, '', 300, 900",
    "2 5 6, '', 500, 900",
    "'', '', 900, 900"
  })
  void theHistoryBecomesTwoTimes(
      String snapshots, String log, long snapshotsSince, long metadataSince) throws IOException {
    TableReading expected =
        new TableReading.Seen(new Lake.Table(ADDRESS, KEPT + "}", snapshotsSince, metadataSince));

    assertThat(read(file(snapshots, log).getBytes(UTF_8))).isEqualTo(expected);
    assertThat(read(gzip(file(snapshots, log)))).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "hunter2",
        "[]",
        "{\"password\":\"hunter2\"}",
        "{\"snapshots\":\"hunter2\"}",
        "{\"snapshots\":[{}]}"
      })
  void anotherFileIsNotSeenAndNotQuoted(String text) {
    assertThat(read(text.getBytes(UTF_8)))
        .isEqualTo(new TableReading.Unseen("its metadata file is not Iceberg's."));
  }

  @Test
  void aFileWithoutEndIsGivenUp() {
    for (String field : new String[] {"snapshot-log", "schemas"}) {
      byte[] filler = ("\"" + "x".repeat(997) + "\",").getBytes(UTF_8);
      InputStream endless =
          new InputStream() {
            private long at;

            @Override
            public int read() {
              return filler[(int) (at++ % filler.length)];
            }

            @Override
            public int read(byte[] into, int offset, int length) {
              int from = (int) (at % filler.length);
              int count = Math.min(length, filler.length - from);
              System.arraycopy(filler, from, into, offset, count);
              at += count;
              return count;
            }
          };
      InputStream head = new ByteArrayInputStream(("{\"" + field + "\":[").getBytes(UTF_8));

      assertThat(MetadataFile.read(ADDRESS, new SequenceInputStream(head, endless)))
          .asString()
          .contains("too large");
    }
  }

  @Test
  void aFileThatIsCutShortIsNeverSeenAndADamagedOneNeverThrows() {
    byte[] whole = file("1 2 3", "50").getBytes(UTF_8);
    for (int length = 0; length < whole.length; length++) {
      assertThat(read(Arrays.copyOf(whole, length))).isInstanceOf(TableReading.Unseen.class);
    }
    Random random = new Random(15);
    for (int i = 0; i < 3000; i++) {
      byte[] damaged = whole.clone();
      damaged[random.nextInt(whole.length)] = (byte) "{}[]\",:-9e. \0".charAt(random.nextInt(13));
      assertThat(read(damaged)).isNotNull();
    }
  }
}
