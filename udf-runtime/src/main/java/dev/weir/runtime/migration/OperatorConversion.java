package dev.weir.runtime.migration;

import dev.weir.runtime.flink.plan.PlanAdapter;
import dev.weir.runtime.model.Accumulators;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.PlannedOperator;
import java.io.Serializable;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.table.types.logical.LogicalType;
import org.jspecify.annotations.Nullable;

/** What becomes of each of one operator's keyed states, by the names that Flink 1.20 gives them. */
final class OperatorConversion implements Serializable {
  private static final long serialVersionUID = 1L;

  private static final Set<String> ACCUMULATORS = Set.of("accState", "window-aggs");
  private static final Set<String> LEFT_ROWS =
      Set.of(
          "deduplicate-state",
          "window_deduplicate",
          "window_rank",
          "data-state-with-append",
          "data-state-with-update",
          "data-state",
          "Top1-Rank-State",
          "values",
          "inputState",
          "dataState",
          "sortState",
          "session-window-tvf-acc",
          "left-records",
          "left",
          "IntervalJoinLeftCache");
  private static final Set<String> RIGHT_ROWS =
      Set.of("right-records", "right", "IntervalJoinRightCache");

  /** The states that a call, or a DISTINCT set, has beside the accumulators. */
  private static final Pattern VIEW = Pattern.compile("(agg|distinctAcc_)([0-9]+)([$_].*|)");

  /** What becomes of one state. */
  static final class Target {
    final String name;

    /** Null if its rows stay as they are. */
    final @Nullable RowConverter rows;

    /** False for a state of which it is not known what its rows are. */
    final boolean known;

    final long oldTtlMillis;
    final boolean hasTtl;

    private Target(
        String name,
        @Nullable RowConverter rows,
        boolean known,
        long oldTtlMillis,
        boolean hasTtl) {
      this.name = name;
      this.rows = rows;
      this.known = known;
      this.oldTtlMillis = oldTtlMillis;
      this.hasTtl = hasTtl;
    }
  }

  private final Migration migration;
  private final @Nullable RowConverter accumulators;
  private final Map<Integer, RowConverter> rows = new HashMap<>();
  private final Set<Integer> inputsWithTtl = new HashSet<>();
  private final boolean viewsHaveTtl;

  /**
   * @throws IllegalArgumentException if the migration was not made for this operator
   */
  OperatorConversion(Migration migration, PlannedOperator operator, PlanAdapter plan) {
    this.migration = migration;
    accumulators =
        migration
            .accumulators()
            .map(
                fields -> {
                  Accumulators layout =
                      operator
                          .accumulators()
                          .orElseThrow(
                              () -> new IllegalArgumentException("it has no accumulators"));
                  return converter(
                      fields, plan.typesOf(layout), field -> plan.initialValue(layout, field));
                })
            .orElse(null);
    for (int input = 0; input < 2; input++) {
      Optional<List<FieldSource>> fields = migration.rows(input);
      if (fields.isPresent() && (!operator.storesRows() || input >= operator.inputs().size())) {
        throw new IllegalArgumentException("it stores no such rows");
      } else if (fields.isPresent()) {
        rows.put(
            input,
            converter(fields.get(), plan.typesOf(operator.storedLike(input)), field -> null));
      }
      if (input < operator.serializedTtls().size()
          && !operator.serializedTtls().get(input).isZero()) {
        inputsWithTtl.add(input);
      }
    }
    viewsHaveTtl = operator.kind() != Kind.OVER_AGGREGATE;
  }

  private static RowConverter converter(
      List<FieldSource> fields,
      List<LogicalType> types,
      IntFunction<@Nullable Object> initialValue) {
    if (fields.size() != types.size()) {
      throw new IllegalArgumentException(
          "it stores " + types.size() + " fields, and not " + fields.size());
    }
    return new RowConverter(fields, types, initialValue);
  }

  /** Empty if the state is dropped. */
  Optional<Target> targetOf(String state) {
    int input = RIGHT_ROWS.contains(state) ? 1 : 0;
    long oldTtl = migration.oldTtlMillis(input);
    boolean hasTtl = inputsWithTtl.contains(input);
    Matcher view = VIEW.matcher(state);
    if (view.matches()) {
      return migration.placeOf(state.charAt(0), Integer.parseInt(view.group(2))).stream()
          .mapToObj(
              place ->
                  new Target(
                      view.group(1) + place + view.group(3),
                      null,
                      true,
                      oldTtl,
                      hasTtl && viewsHaveTtl))
          .findFirst();
    }
    if (ACCUMULATORS.contains(state)) {
      return Optional.of(new Target(state, accumulators, true, oldTtl, hasTtl));
    }
    boolean holdsRows = LEFT_ROWS.contains(state) || RIGHT_ROWS.contains(state);
    return Optional.of(
        new Target(state, holdsRows ? rows.get(input) : null, holdsRows, oldTtl, hasTtl));
  }
}
