package dev.weir.warehouse.rule;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.weir.runtime.operator.Write;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.BigRange;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;

class ChangeTest {
  private static final Layout LAYOUT = new Layout(StoreKind.MYSQL, "t", "id,name", "", "");
  private static final String UPDATE =
      "{\"database\":\"d\",\"table\":\"t\",\"type\":\"update\",\"data\":{\"id\":2,\"name\":\"a\"},\"old\":{\"id\":1}}";

  private static List<Write> writesOf(String message) {
    return Change.parse(message.getBytes(UTF_8)).orElseThrow().writesTo(LAYOUT);
  }

  @Property(tries = 200, seed = "1")
  void anyTextAndAnyNumberArriveAsTheyWere(
      @ForAll @StringLength(max = 20) String name,
      @ForAll @BigRange(min = "-1e60", max = "1e60") BigDecimal id)
      throws IOException {
    String text = new ObjectMapper().writeValueAsString(name);

    List<Write> writes =
        writesOf(
            "{\"database\":\"d\",\"table\":\"t\",\"type\":\"insert\",\"data\":{\"ID\":%s,\"name\":%s,\"unlisted\":1}}"
                .formatted(id, text));

    assertThat(writes).extracting(Write::keys).containsExactly(Map.of("id", id.toString()));
    assertThat(writes).extracting(Write::values).containsExactly(Map.of("name", name));
  }

  @Property(tries = 1000, seed = "2")
  void aDamagedRecordIsReadOrRefusedButNeverSkipped(
      @ForAll @IntRange(max = 85) int place, @ForAll byte damage) {
    byte[] message = UPDATE.getBytes(UTF_8);
    message[place % message.length] = damage;

    try {
      assertThat(Change.parse(message).orElseThrow().writesTo(LAYOUT)).isNotEmpty();
    } catch (BadInput e) {
      assertThat(e.getMessage()).isNotBlank().doesNotContain("\n");
    }
  }

  @Test
  void anUpdateOfTheKeyDeletesTheOldRowFirst() {
    assertThat(writesOf(UPDATE))
        .extracting(write -> write.isDeletion() + " " + write)
        .containsExactly("true {id=1}", "false {id=2}");
  }

  @Test
  void aKeyThatTheStoreCannotHoldIsRefusedBeforeItGetsThere() {
    assertThatThrownBy(() -> writesOf(UPDATE.replace("2", "2".repeat(256))))
        .hasMessage("the key id has 256 characters, and the limit is 255");
  }
}
