package dev.weir.planner.compare;

import static java.util.stream.Collectors.joining;

import com.github.difflib.DiffUtils;
import com.github.difflib.UnifiedDiffUtils;
import com.github.difflib.algorithm.myers.MyersDiffWithLinearSpace;
import com.github.difflib.patch.Patch;
import dev.weir.planner.check.LiteralSecrets;
import dev.weir.planner.protocol.Plan;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.PlannedOperator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The parts of a plan that are for looking at. */
final class PlanRenderer {
  private static final int CONTEXT_LINES = 3;
  private static final int MANY_LINES = 4000;
  private static final Map<Plan.Status, String> COLOURS =
      new EnumMap<>(
          Map.of(
              Plan.Status.KEPT,
              "#d3f0d3",
              Plan.Status.NEW,
              "#d6e6ff",
              Plan.Status.MIGRATED,
              "#e4d9f7",
              Plan.Status.RESET,
              "#ffd9a8",
              Plan.Status.DROPPED,
              "#ffc9c9"));

  private PlanRenderer() {}

  static String diff(String before, String after) {
    List<String> old = LiteralSecrets.masked(before).lines().toList();
    List<String> lines = LiteralSecrets.masked(after).lines().toList();
    // The usual algorithm reads better, but its memory grows with the square of the changes.
    Patch<String> patch =
        old.size() + lines.size() < MANY_LINES
            ? DiffUtils.diff(old, lines)
            : DiffUtils.diff(old, lines, new MyersDiffWithLinearSpace<>());
    return UnifiedDiffUtils.generateUnifiedDiff("old", "new", old, patch, CONTEXT_LINES).stream()
        .map(line -> line + "\n")
        .collect(joining());
  }

  /** A Mermaid flowchart of the new job. What was dropped stands beside it. */
  static String graph(List<PlannedOperator> operators, List<Plan.Change> changes) {
    Map<String, Plan.Status> statuses = new HashMap<>();
    changes.stream()
        .filter(change -> change.status() != Plan.Status.DROPPED)
        .forEach(change -> statuses.put(change.id(), change.status()));
    Map<PlannedOperator, String> names = new HashMap<>();
    StringBuilder chart = new StringBuilder("flowchart LR\n");
    for (PlannedOperator operator : operators) {
      String name = "n" + names.size();
      names.put(operator, name);
      boolean end = operator.kind() == Kind.SOURCE || operator.kind() == Kind.SINK;
      chart.append(
          node(name + (end ? "[(%s)]" : "[%s]"), operator.title(), statuses.get(operator.id())));
      operator
          .producers()
          .forEach(
              producer ->
                  chart
                      .append("  ")
                      .append(names.get(producer))
                      .append(" --> ")
                      .append(name)
                      .append('\n'));
    }
    for (int i = 0; i < changes.size(); i++) {
      if (changes.get(i).status() == Plan.Status.DROPPED) {
        chart.append(node("d" + i + "[%s]", changes.get(i).operator(), Plan.Status.DROPPED));
      }
    }
    COLOURS.forEach(
        (status, colour) ->
            chart.append("  classDef %s fill:%s,color:#000\n".formatted(word(status), colour)));
    return chart.toString();
  }

  private static String node(String shape, String title, Plan.@Nullable Status status) {
    // A table's name may hold anything, and Mermaid reads quotes, HTML and Markdown.
    String text =
        title
            .codePoints()
            .mapToObj(
                c ->
                    Character.isLetterOrDigit(c) || " _.,()".indexOf(c) >= 0
                        ? Character.toString(c)
                        : "#" + c + ";")
            .collect(joining());
    return status == null
        ? "  " + shape.formatted('"' + text + '"') + "\n"
        : "  "
            + shape.formatted('"' + text + "<br>" + word(status) + '"')
            + ":::"
            + word(status)
            + "\n";
  }

  private static String word(Plan.Status status) {
    return status.name().toLowerCase(Locale.ROOT);
  }
}
