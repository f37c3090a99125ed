package dev.weir.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptTextTest {
  private static final String SCRIPT = "-- 注释\nSELECT 'é'";

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsUnicodeWithAndWithoutAMark(String encoding) {
    Charset charset = Charset.forName(encoding);
    assertThat(ScriptText.decode(SCRIPT.getBytes(charset))).isEqualTo(SCRIPT);
    assertThat(ScriptText.decode(("\uFEFF" + SCRIPT).getBytes(charset))).isEqualTo(SCRIPT);
  }

  @Test
  void refusesALegacyCodePageAtItsFirstForeignByte() {
    assertThatThrownBy(() -> ScriptText.decode(SCRIPT.getBytes(StandardCharsets.ISO_8859_1)))
        .hasMessage("line 2, column 9: this is not UTF-8 text. Save the file as UTF-8.");
  }
}
