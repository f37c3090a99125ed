package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.model.Kind;
import dev.weir.sql.StateIds;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Gives each operator its id: its meaning, and no more than it takes to tell look-alikes apart. */
public final class OperatorIds {
  private static final List<Function<PlannedOperator, Object>> DIFFERENCES =
      List.of(
          operator -> operator.hasTable() ? operator.table().location() : "",
          PlannedOperator::history,
          operator -> names(operator.sources()),
          operator -> names(operator.sinks()));

  private OperatorIds() {}

  static void name(List<PlannedOperator> operators) {
    by(operators, PlannedOperator::meaning).forEach((meaning, alike) -> split(alike, meaning, 0));
  }

  /** That of an operator with no state, which is known by its role and by the ids of its inputs. */
  public static String ofStateless(String role, List<String> inputs) {
    return "step-" + Term.digest(role, inputs).substring(0, 16);
  }

  private static void split(List<PlannedOperator> alike, String digest, int level) {
    // What a sink stores is about its target alone, so the writers of one target can change places.
    int levels = alike.get(0).kind() == Kind.SINK ? 1 : DIFFERENCES.size();
    if (alike.size() == 1 || level == levels) {
      List<PlannedOperator> ordered = new ArrayList<>(alike);
      ordered.sort(Comparator.comparing(operator -> Term.digest(operator.history())));
      for (int i = 0; i < ordered.size(); i++) {
        String kind = ordered.get(i).kind().name().toLowerCase(Locale.ROOT).replace('_', '-');
        ordered.get(i).name(kind + "-" + Term.digest(StateIds.SCHEME, digest, i).substring(0, 16));
      }
      return;
    }
    Map<String, List<PlannedOperator>> groups = by(alike, DIFFERENCES.get(level));
    // None keeps the id that a lone operator would have: nothing says which of them had it.
    groups.forEach(
        (difference, group) ->
            split(group, groups.size() == 1 ? digest : Term.digest(digest, difference), level + 1));
  }

  private static Map<String, List<PlannedOperator>> by(
      List<PlannedOperator> operators, Function<PlannedOperator, Object> part) {
    return operators.stream()
        .collect(Collectors.groupingBy(operator -> Term.digest(part.apply(operator))));
  }

  private static List<String> names(Set<PlannedOperator> ends) {
    return ends.stream()
        .filter(PlannedOperator::hasTable)
        .map(end -> end.table().name())
        .sorted()
        .collect(toList());
  }
}
