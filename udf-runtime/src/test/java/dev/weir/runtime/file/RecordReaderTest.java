package dev.weir.runtime.file;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.From;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class RecordReaderTest {
  private static final List<String> COLUMNS = List.of("n", "user_id", "action");
  private static final String ROWS = "1,u1,view\n2,é表,buy\n";
  private static final String CSV = "n,user_id,action\n" + ROWS;
  private static final String FIRST = "{\"n\":\"1\",\"user_id\":\"u1\",\"action\":\"view\"}";
  private static final String SECOND = "{\"n\":\"2\",\"user_id\":\"é表\",\"action\":\"buy\"}";

  /** Each record's JSON, or its line and its problem. */
  private static List<String> read(byte[] file, Charset encoding) throws IOException {
    RecordReader reader =
        RecordReader.of(new ByteArrayInputStream(file), encoding, COLUMNS, COLUMNS);
    List<String> records = new ArrayList<>();
    for (FileRecord record = reader.next(); record != null; record = reader.next()) {
      records.add(record.json() != null ? record.json() : record.line() + ": " + record.problem());
    }
    return records;
  }

  private static List<String> read(String file) throws IOException {
    return read(file.getBytes(UTF_8), UTF_8);
  }

  static Stream<String> ordinaryFiles() {
    return Stream.of(
        CSV,
        ROWS,
        ROWS.replace(',', ';'),
        "\uFEFF" + CSV,
        CSV + "\uFEFF" + "n,user_id,action",
        CSV.replace(',', '\t'),
        "sep=;\n" + CSV.replace(',', ';'),
        CSV.replace("\n", "\r\n"),
        CSV.replace("\n", "\r"),
        CSV.replace("\n", "\n\n,,\n"),
        CSV.replace("\n", ",\n"),
        CSV.replace(",", " , "),
        CSV.strip(),
        CSV.replaceAll("[^,\n]+", "\"$0\""),
        "Events, March\n\n" + CSV,
        "N,User ID,ACTION\n" + ROWS,
        FIRST + "\r\n\r\n" + SECOND);
  }

  @ParameterizedTest
  @MethodSource("ordinaryFiles")
  void anOrdinaryFileGivesTheSameRecordsInAnyUnicodeEncoding(String file) throws IOException {
    for (Charset charset : List.of(UTF_8, StandardCharsets.UTF_16BE, StandardCharsets.UTF_16LE)) {
      assertThat(read(file.getBytes(charset), UTF_8)).containsExactly(FIRST, SECOND);
    }
  }

  @Test
  void aHeaderGivesTheOrderOfTheColumns() throws IOException {
    assertThat(read("action,n,user_id\nview,1,u1"))
        .containsExactly("{\"action\":\"view\",\"n\":\"1\",\"user_id\":\"u1\"}");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      value = {
        "n,user_id,action~3,u3~1,u1,view       # 2: the line has 2 values, but the header has 3: n, user_id, action",
        "n,user_id,action~3,u,3,x~1,u1,view    # 2: the line has 4 values",
        "n,user_id,action~3,\"u3,x~1,u1,view   # 2: the line has a quote that is not closed",
        "3,u3,x~n,user_id,action~1,u1,view     # 1: the line stands above the header in line 2",
        "Events~1,u1,view                      # 1: the line has 1 value, but there is no header",
        "n,user_id,action~3,é,x~1,u1,view      # 2: the line is not UTF-8 text"
      })
  void aBadLineIsNamedAndSpoilsNoOther(String file, String problem) throws IOException {
    assertThat(read(file.replace('~', '\n').getBytes(StandardCharsets.ISO_8859_1), UTF_8))
        .satisfiesExactly(
            bad -> assertThat(bad).startsWith(problem), good -> assertThat(good).isEqualTo(FIRST));
  }

  @Test
  void aColumnThatTheHeaderLacksOrRepeatsIsNotGuessed() throws IOException {
    assertThat(read("n,user_id,verb\n1,u1,view"))
        .containsExactly("2: the header in line 1 has no column action");
    assertThat(read("n,user_id,action,N\n1,u1,view,2"))
        .containsExactly("2: the header in line 1 has the column n twice");
  }

  @Test
  void aCodePageIsReadWhenItIsNamedUnlessTheFileHasAMark() throws IOException {
    Charset chinese = Charset.forName("GB18030");
    assertThat(read(CSV.getBytes(chinese), chinese)).containsExactly(FIRST, SECOND);
    assertThat(read(("\uFEFF" + CSV).getBytes(UTF_8), chinese)).containsExactly(FIRST, SECOND);
  }

  @Test
  void aWorkbookIsRefusedAsAWhole() {
    assertThatThrownBy(() -> read("PK\3\4...")).hasMessageContaining("Save it as CSV");
  }

  @Property(seed = "7", tries = 300)
  void quotedCellsComeBackAsTheyWere(@ForAll @Size(max = 5) List<@From("cell") String> cells)
      throws IOException {
    String file =
        cells.stream()
            .map(cell -> "1;\"" + cell.replace("\"", "\"\"") + "\";x\n")
            .collect(Collectors.joining("", "n;user_id;action\n", ""));
    List<String> back = new ArrayList<>();
    for (String json : read(file)) {
      back.add(new JsonMapper().readTree(json).path("user_id").asText());
    }
    assertThat(back).isEqualTo(cells);
  }

  @Property(seed = "7", tries = 300)
  void noLineIsPassedOver(@ForAll @Size(max = 8) List<@From("cell") String> junk)
      throws IOException {
    String body = String.join("\n", junk);
    RecordReader reader =
        RecordReader.of(
            new ByteArrayInputStream(("n,user_id,action\n" + body).getBytes(UTF_8)),
            UTF_8,
            COLUMNS,
            COLUMNS);
    StringBuilder seen = new StringBuilder();
    for (FileRecord record = reader.next(); record != null; record = reader.next()) {
      seen.append(record.text());
    }
    assertThat(seen.toString().replaceAll("[,\"\n]", "")).isEqualTo(body.replaceAll("[,\"\n]", ""));
  }

  @Provide
  Arbitrary<String> cell() {
    return Arbitraries.strings().withChars("ab,;\"\n表{").ofMaxLength(8);
  }
}
