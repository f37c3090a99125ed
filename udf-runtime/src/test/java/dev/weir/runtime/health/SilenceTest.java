package dev.weir.runtime.health;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SilenceTest {
  private final SilenceTimer silence = new SilenceTimer();

  private long silentOf(int seconds, double progress, boolean asking) {
    return IntStream.range(0, seconds).filter(second -> silence.lasts(progress, asking)).count();
  }

  @Test
  void aMinuteOfAskingInVainIsALossAndOneAnswerEndsIt() {
    assertThat(silentOf(70, 5, true)).isEqualTo(10);
    assertThat(silentOf(59, 6, true)).isZero();
  }

  @Test
  void aReaderThatIsHeldBackHasNotLostItsSystem() {
    assertThat(silentOf(600, 5, false)).isZero();
  }
}
