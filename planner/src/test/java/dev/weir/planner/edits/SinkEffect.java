package dev.weir.planner.edits;

import static java.util.stream.Collectors.joining;

import dev.weir.runtime.state.PlannedOperator;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.flink.types.RowKind;

/** What a sink holds once a job's changes have been applied to it. */
final class SinkEffect {
  private SinkEffect() {}

  /**
   * The rows, with how often each is there, after the reference's first half and the run's second.
   * A retraction that matches no row leaves a negative count.
   *
   * @param columns those that are compared
   */
  static Map<String, Integer> of(
      PlannedOperator sink, Run reference, Run run, Collection<String> columns) {
    String name = sink.table().name();
    List<Run.Output> changes =
        Stream.concat(reference.outputOf(name, 0).stream(), run.outputOf(name, 1).stream())
            .toList();
    List<String> key = sink.table().primaryKey();
    Map<String, Integer> rows = new TreeMap<>();
    Map<String, Run.Output> last = new HashMap<>();
    for (Run.Output change : changes) {
      if (key.isEmpty()) {
        rows.merge(textOf(change, columns), adds(change) ? 1 : -1, Integer::sum);
      } else {
        last.put(textOf(change, key), change);
      }
    }
    last.values().stream()
        .filter(SinkEffect::adds)
        .forEach(change -> rows.merge(textOf(change, columns), 1, Integer::sum));
    rows.values().removeIf(count -> count == 0);
    return rows;
  }

  private static boolean adds(Run.Output change) {
    return change.kind() == RowKind.INSERT || change.kind() == RowKind.UPDATE_AFTER;
  }

  private static String textOf(Run.Output change, Collection<String> columns) {
    return columns.stream()
        .map(column -> column + "=" + change.values().get(column))
        .collect(joining(" "));
  }
}
