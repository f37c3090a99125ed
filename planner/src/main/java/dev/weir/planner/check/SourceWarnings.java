package dev.weir.planner.check;

import dev.weir.planner.protocol.Finding;
import dev.weir.runtime.state.PlannedOperator;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Warns of a source that may not start, or may keep the job's results back for good. */
final class SourceWarnings {
  private static final String MODE = "scan.startup.mode";
  private static final String RESET = "properties.auto.offset.reset";

  private SourceWarnings() {}

  static List<Finding> of(List<ResolvedTable> tables) {
    List<Finding> findings = new ArrayList<>();
    for (ResolvedTable table : tables) {
      if (table.isSource()) {
        withoutOffsets(table).ifPresent(findings::add);
        withoutIdleTimeout(table).ifPresent(findings::add);
      }
    }
    return findings;
  }

  /** A policy of 'none' that is written out is a choice, and raises nothing. */
  private static Optional<Finding> withoutOffsets(ResolvedTable source) {
    if (!source.connector().equals("kafka")
        || !source.options().getOrDefault(MODE, "group-offsets").equalsIgnoreCase("group-offsets")
        || source.options().containsKey(RESET)) {
      return Optional.empty();
    }
    return Optional.of(
        Finding.warning(
            "offset_reset_not_set",
            source.placeOf(MODE),
            "%s starts from its consumer group's offsets%s, so a start without a snapshot fails if the group has none for a partition. Set '%s' to 'earliest' or 'latest', or to 'none' if it should fail. Or choose another '%s'."
                .formatted(
                    source.name(),
                    source.options().containsKey(MODE) ? "" : ", as group-offsets is the default",
                    RESET,
                    MODE)));
  }

  private static Optional<Finding> withoutIdleTimeout(ResolvedTable table) {
    PlannedOperator source = table.operator();
    // A source that ends lets the watermark go, and datagen is never silent.
    if (!source.holdsWatermarksWhenIdle()
        || source.isBounded()
        || table.connector().equals("datagen")) {
      return Optional.empty();
    }
    return table.planned().operators().stream()
        .filter(operator -> operator.waitsForWatermarks() && operator.sources().contains(source))
        .findFirst()
        .map(
            waiting ->
                Finding.warning(
                    "idle_timeout_not_set",
                    table.planned().placeOf(waiting),
                    "%s waits for the watermark of %s, which has no idle timeout. One partition or subtask without rows holds the results back, and the job shows no error. SET 'table.exec.source.idle-timeout', for example to '1 min'."
                        .formatted(waiting.title().replace("()", ""), table.name())));
  }
}
