package dev.weir.planner.compare;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.succession.Succession;
import dev.weir.runtime.state.PlannedOperator;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.util.TimeUtils;

/** Warns of state that a restore keeps, and that a shorter TTL then removes. */
final class ShortenedTtls {
  private ShortenedTtls() {}

  static List<Finding> of(CheckResult.Planned after, Succession succession) {
    List<Finding> findings = new ArrayList<>();
    succession
        .kept()
        .forEach(
            (operator, old) -> {
              int inputs = Math.min(old.ttls().size(), operator.ttls().size());
              for (int input = 0; input < inputs; input++) {
                Duration was = old.ttls().get(input);
                Duration is = operator.ttls().get(input);
                if (!is.isZero() && (was.isZero() || is.compareTo(was) < 0)) {
                  findings.add(
                      Finding.warning(
                          "ttl_shortened", after.placeOf(operator), message(operator, was, is)));
                }
              }
            });
    return findings;
  }

  private static String message(PlannedOperator operator, Duration was, Duration is) {
    boolean mayLackItsUnit = is.toMinutes() < 2;
    return "the TTL of %s goes from %s to %s, so restored state expires for each key that is quiet for that long, and a longer TTL does not bring it back.%s"
        .formatted(
            operator.title(),
            was.isZero() ? "none" : TimeUtils.formatWithHighestUnit(was),
            TimeUtils.formatWithHighestUnit(is),
            mayLackItsUnit ? " A number without a unit counts as milliseconds." : "");
  }
}
