package dev.weir.runtime.state;

import dev.weir.runtime.flink.Reflected;
import java.util.List;
import java.util.Optional;
import org.apache.flink.table.api.config.ExecutionConfigOptions;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.utils.LogicalTypeChecks;
import org.apache.flink.table.watermark.WatermarkParams;

/** Reads what exec nodes do about watermarks. None of it is part of an id. */
final class Watermarks {
  private Watermarks() {}

  static boolean areAwaitedBy(Kind kind, Reading reading) {
    Reflected node = reading.node();
    switch (kind) {
      case WINDOW_AGGREGATE:
      case WINDOW_TOP_N:
      case WINDOW_DEDUPLICATE:
        return node.field("windowing").field("isRowtime").isTrue();
      case SESSION_WINDOW:
        return node.field("windowingStrategy").field("isRowtime").isTrue();
      case WINDOW_JOIN:
        return node.field("leftWindowing").field("isRowtime").isTrue();
      case GROUP_WINDOW:
        return isEventTime(
            reading, node.field("window").call("timeAttribute").call("getFieldIndex"));
      case OVER_AGGREGATE:
        return startsWithEventTime(
            reading, node.field("overSpec").field("groups").list().get(0).field("sort"));
      case SORT:
        return startsWithEventTime(reading, node.field("sortSpec"));
      case MATCH:
        return startsWithEventTime(reading, node.field("matchSpec").field("orderKeys"));
      case INTERVAL_JOIN:
        return node.field("intervalJoinSpec").field("windowBounds").field("isEventTime").isTrue();
      case TEMPORAL_JOIN:
        return node.field("rightTimeAttributeIndex").number() >= 0;
      case DEDUPLICATE:
        // Its mini-batches end by the watermark.
        return node.field("isRowtime").isTrue()
            && reading.config().get(ExecutionConfigOptions.TABLE_EXEC_MINIBATCH_ENABLED);
      default:
        return false;
    }
  }

  /** A table's own timeout counts only if its connector makes the watermarks. */
  static boolean hasIdleTimeout(Reading scan) {
    Optional<Long> own =
        scan
            .node()
            .field("tableSourceSpec")
            .optional("sourceAbilities")
            .map(Reflected::list)
            .orElse(List.of())
            .stream()
            .filter(ability -> ability.is("WatermarkPushDownSpec"))
            .flatMap(ability -> ability.optional("watermarkParams").stream())
            .map(params -> params.as(WatermarkParams.class).getSourceIdleTimeout())
            .filter(millis -> millis >= 0)
            .findFirst();
    return own.orElse(
            scan.config().get(ExecutionConfigOptions.TABLE_EXEC_SOURCE_IDLE_TIMEOUT).toMillis())
        > 0;
  }

  private static boolean startsWithEventTime(Reading reading, Reflected sortSpec) {
    return sortSpec.field("fieldSpecs").list().stream()
        .limit(1)
        .anyMatch(field -> isEventTime(reading, field.field("fieldIndex")));
  }

  private static boolean isEventTime(Reading reading, Reflected column) {
    LogicalType type = reading.input().type(column.number());
    return LogicalTypeChecks.canBeTimeAttributeType(type)
        && LogicalTypeChecks.isRowtimeAttribute(type);
  }
}
