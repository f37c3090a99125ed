package dev.weir.warehouse.rule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Optional;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LayoutTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      emptyValue = "",
      textBlock =
          """
          a.b  # id      # ""    # ""                           # sink_table has 'a.b'
          t    # id,a b  # ""    # ""                           # sink_columns has 'a b'
          t    # id,     # ""    # ""                           # sink_columns has ''
          t    # id,ID   # ""    # ""                           # sink_columns has ID twice
          t    # name    # ""    # ""                           # the key id is not among
          t    # a,b,c,d # a,b,c,d # ""                         # sink_pk may have at most 3
          t    # id      # ""    # SALT_BUCKETS = 257           # must be a number from 0 to 256
          t    # id      # ""    # SALT = 3                     # sink_extend has 'SALT'
          t    # id      # ""    # TTL = 1, ttl = 2             # has TTL twice
          t    # id      # ""    # ENGINE = BLACKHOLE           # must be one of INNODB
          t    # id      # ""    # ENGINE = InnoDB AS SELECT 1  # but has 'AS SELECT 1'
          """)
  void aWrongRuleNamesItsFieldAndTheCause(
      String table, String columns, String keys, String extend, String cause) {
    assertThatThrownBy(() -> new Layout(StoreKind.MYSQL, table, columns, keys, extend))
        .isInstanceOf(BadInput.class)
        .hasMessageContaining(cause);
  }

  @Property(tries = 100, seed = "1")
  void optionsAreReadInAnySpellingAndWrittenInOne(
      @ForAll @IntRange(max = 256) int buckets, @ForAll("gaps") String gap, @ForAll boolean comma) {
    String text =
        gap
            + "compression"
            + gap
            + "="
            + gap
            + "'gz'"
            + (comma ? gap + "," : " ")
            + "Salt_Buckets="
            + gap
            + buckets
            + " ENGINE=InnoDB"
            + gap;

    assertThat(new Layout(StoreKind.PHOENIX, "t", "id", "", text).optionsAsSql())
        .isEqualTo("SALT_BUCKETS = " + buckets + ", COMPRESSION = 'GZ'");
    assertThat(new Layout(StoreKind.MYSQL, "t", "id", "", text).optionsAsSql())
        .isEqualTo("ENGINE = INNODB");
  }

  @Property(tries = 1000, seed = "2")
  void onlyKnownOptionsComeOutOfAnyText(@ForAll("pieces") String text) {
    Optional<Layout> layout = tried("t", "id", text);

    layout.ifPresent(
        found -> {
          assertThat(found.optionsAsSql()).matches("(SALT_BUCKETS = 3+)?");
          assertThat(text).doesNotContain(";", "--", ")", "`");
        });
  }

  @Property(tries = 1000, seed = "3")
  void noNameThatPassesCouldLeaveItsQuotes(@ForAll("pieces") String text) {
    Stream.of(tried(text, "id", ""), tried("t", "id," + text, ""))
        .flatMap(Optional::stream)
        .forEach(
            found ->
                assertThat(found.table() + String.join("", found.columns())).matches("[\\w名]+"));
  }

  @Test
  void keysDefaultToIdAndTakeTheirColumnsSpelling() {
    Layout layout = new Layout(StoreKind.MYSQL, "t", " ID , 名称", " ", "");

    assertThat(layout.columns()).containsExactly("ID", "名称");
    assertThat(layout.keys()).containsExactly("ID");
  }

  private static Optional<Layout> tried(String table, String columns, String extend) {
    try {
      return Optional.of(new Layout(StoreKind.PHOENIX, table, columns, "", extend));
    } catch (BadInput e) {
      assertThat(e.getMessage()).doesNotContain("\n");
      return Optional.empty();
    }
  }

  @Provide
  Arbitrary<String> gaps() {
    return Arbitraries.of("", " ", "\t", "\r\n");
  }

  @Provide
  Arbitrary<String> pieces() {
    return Arbitraries.of(
            "SALT_BUCKETS = 3",
            "a",
            "3",
            "名",
            "=",
            " ",
            ",",
            ";",
            "'",
            "\"",
            "`",
            "--",
            ")",
            ".",
            "\n",
            "\0",
            "\\")
        .list()
        .ofMaxSize(4)
        .map(pieces -> String.join("", pieces));
  }
}
