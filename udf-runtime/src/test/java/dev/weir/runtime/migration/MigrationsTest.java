package dev.weir.runtime.migration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sql.Position;
import dev.weir.sql.SqlException;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class MigrationsTest {
  private static final Position PLACE = new Position(3, 1);

  /** Uploaded scripts hold this text. */
  @Test
  void theStoredFormatStaysReadable() {
    String text =
        "from=join-1~2 accumulators=1,0or0,2if3,new views=a1:a0,d0:d1 rows=0,null right-rows=zero ttl=5 right-ttl=6 began=0,2";

    Migration migration = Migrations.parse("a " + text + " | b began=1", PLACE).of("a");

    assertThat(migration).hasToString(text);
    assertThat(migration.placeOf('a', 1)).hasValue(0);
    assertThat(migration.placeOf('a', 0)).isEmpty();
    assertThat(migration.beginningOf(1)).isEqualTo(2);
  }

  @Property(seed = "16", tries = 500)
  void anyTextIsRefusedAtItsPlaceOrIsWrittenBackAsWhatItMeans(@ForAll("texts") String text) {
    try {
      String written = Migrations.parse("a " + text, PLACE).of("a").toString();
      assertThat(Migrations.parse("a " + written, PLACE).of("a")).hasToString(written);
      assertThat(written).doesNotContain("'");
    } catch (SqlException e) {
      assertThat(e.position()).contains(PLACE);
    }
  }

  @Provide
  Arbitrary<String> texts() {
    Arbitrary<String> values =
        Arbitraries.of(
                "0",
                "12",
                "new",
                "1if2",
                "3or0",
                "a0:a1",
                "a0:d1",
                "x",
                "'",
                "",
                "99999999999",
                "-1",
                "|")
            .list()
            .ofMaxSize(3)
            .map(items -> String.join(",", items));
    return Combinators.combine(
            Arbitraries.of(
                "from", "accumulators", "views", "rows", "right-rows", "ttl", "began", "other"),
            values)
        .as((key, value) -> key + "=" + value)
        .list()
        .ofMaxSize(3)
        .map(parts -> String.join(" ", parts));
  }
}
