package dev.weir.sql;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StatementTest {
  private static List<String> split(String script) {
    return Statement.split(script).stream().map(Statement::text).toList();
  }

  @Test
  void semicolonsInStringsNamesCommentsAndHintsDoNotSplit() {
    String first = "SELECT ';--''', `a;``b` /* ; ' */ FROM t /*+ OPTIONS('p' = '/a/*/;b') */";
    assertThat(split("-- it's; 注释\r\n" + first + ";select 2; ; // don't;\rSELECT 3"))
        .containsExactly(first, "select 2", "SELECT 3");
  }

  @Test
  void positionsCountEveryKindOfLineEnd() {
    assertThat(Statement.split("a;\r\nb;\rc;\n  d").stream().map(s -> s.position().toString()))
        .containsExactly(
            "line 1, column 1", "line 2, column 1", "line 3, column 1", "line 4, column 3");
  }

  @ParameterizedTest
  @CsvSource(
      quoteCharacter = '"',
      value = {"'a'',string", "`a,quoted name", "/* a,comment", "/*+ a,hint", "${a,placeholder"})
  void anUnclosedTokenIsNamedWithItsPlace(String opening, String what) {
    assertThatThrownBy(() -> split("SELECT 1;\nSELECT " + opening))
        .hasMessageStartingWith("line 2, column 8: this " + what + " is never closed");
  }

  @Test
  void onlyRealCallsCount() {
    assertThat(Statement.split("SELECT DDB_Write (a); SELECT `ddb_write`(a)"))
        .allMatch(statement -> statement.calls("ddb_write"));
    assertThat(
            Statement.split(
                "SELECT 'ddb_write(a)', ddb_write, db.ddb_write(a) -- ddb_write(a)\n;"
                    + "CREATE TABLE ddb_write (a INT)"))
        .noneMatch(statement -> statement.calls("ddb_write"));
  }

  @Property(seed = "1", tries = 2000)
  void tokensJoinToTheScriptOrTheFaultHasAPlace(@ForAll("awkward") String script) {
    try {
      assertThat(SqlLexer.tokenize(script).stream().map(Token::text).collect(joining()))
          .isEqualTo(script);
    } catch (SqlException e) {
      assertThat(e).hasMessageMatching("line \\d+, column \\d+: this .* is never closed.*");
    }
  }

  @Property(seed = "2", tries = 1000)
  void anyQuotedTextStaysInsideItsStatement(@ForAll("awkward") String text) {
    List<Statement> statements =
        Statement.split("SELECT " + Quoting.literal(text) + " AS " + Quoting.name(text) + ";b");
    assertThat(statements).hasSize(2);
    assertThat(statements.get(0).get(1).value()).isEqualTo(text);
    assertThat(statements.get(0).get(3).value()).isEqualTo(text);
  }

  @Provide
  Arbitrary<String> awkward() {
    return Arbitraries.strings().withChars("'`;-/*+${}\r\n aE1.é表").ofMaxLength(24);
  }
}
