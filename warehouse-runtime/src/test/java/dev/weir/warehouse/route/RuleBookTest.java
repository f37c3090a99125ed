package dev.weir.warehouse.route;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class RuleBookTest {
  private static final long START = 100_000;
  private static final long LATER = START + RuleBook.SKEW_MILLIS;

  private final RuleBook book = new RuleBook(START, List.of("a"), List.of("a"));

  @Test
  void restoredRulesCountOnlyAfterAReadThatBeganAfterTheStart() {
    assertThat(book.isTrusted()).isFalse();
    assertThat(book.check(START - 1, List.of("a"))).isFalse();
    assertThat(book.check(LATER, List.of("a"))).isTrue();
    assertThat(book.isTrusted()).isTrue();
  }

  @Test
  void aChangeFromEitherSidePutsTheRulesInDoubtUntilBothAgree() {
    book.check(LATER, List.of("a"));
    book.remove("a");
    assertThat(book.isTrusted()).isFalse();
    assertThat(book.check(LATER + 1, List.of())).isTrue();

    assertThat(book.check(LATER + 2, List.of("b"))).isFalse();
    assertThat(book.isTrusted()).isFalse();
    assertThat(book.confirmed()).isEmpty();
    book.add("b");
    assertThat(book.check(LATER + 3, List.of("b"))).isTrue();
    assertThat(book.confirmed()).containsExactly("b");
  }

  @Test
  void whatCdcNeverDeliversIsTakenFromTheTableInTheEnd() {
    assertThat(book.check(LATER, List.of("b"))).isFalse();
    assertThat(book.check(LATER + RuleBook.PATIENCE_MILLIS - 1, List.of("b"))).isFalse();

    assertThat(book.check(LATER + RuleBook.PATIENCE_MILLIS, List.of("b"))).isTrue();
    assertThat(book.followed()).containsExactly("b");
  }
}
