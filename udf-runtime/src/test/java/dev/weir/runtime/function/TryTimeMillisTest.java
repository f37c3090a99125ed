package dev.weir.runtime.function;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TryTimeMillisTest {
  private final TryTimeMillis time = new TryTimeMillis();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "2026-03-01T01:05:00Z | auto",
        "2026-03-01 09:05:00.000 | auto",
        "2026/3/1 9:05 | auto",
        "1 Mar 2026 09:05:00 | auto",
        "Mar 1, 2026 9:05 | auto",
        "2026.03.01 09:05 | auto",
        "2026-03-01 01:05:00 UTC | auto",
        "2026-03-01 03:05:00 +0200 | auto",
        "2026-02-28t20:05-05:00 | auto",
        "1772327100 | auto",
        "1772327100000 | auto",
        "1772327100.0 | epoch-seconds",
        "1772327100000 | epoch-millis",
        "01/03/2026 09:05 | dd/MM/yyyy HH:mm",
        "3/1/26 9:05 am | M/d/yy h:mm a",
        "20260301090500 | yyyyMMddHHmmss",
        "1 Mar 2026 02:05 +01 | d MMM uuuu HH:mm X"
      })
  void eachSpellingGivesTheSameInstant(String text, String format) {
    assertThat(time.eval(text, format, "Asia/Shanghai"))
        .isEqualTo(Instant.parse("2026-03-01T01:05:00Z").toEpochMilli());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "01/03/2026 09:05",
        "26-03-01 09:05",
        "09:05",
        "46082.378",
        "20260301",
        "20260301090500",
        "202603010905",
        "1.77233E+12",
        "2026-02-30 09:05",
        "2026-03-01",
        ""
      })
  void whatWouldNeedAGuessIsNull(String text) {
    assertThat(time.eval(text, "auto", "UTC")).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"dd/mm/yyyy HH:mm", "yyyy-MM-dd hh:mm", "YYYY-MM-dd HH:mm", "iso"})
  void aPatternThatCouldReadNoRowIsRefused(String pattern) {
    assertThatThrownBy(() -> time.eval("", pattern, "UTC")).hasMessageContaining(pattern);
  }
}
