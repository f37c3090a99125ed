package dev.weir.runtime.view;

import dev.weir.runtime.call.WriteFunction;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The conditions under which a row evaluates a part of an expression. */
final class EvaluationCondition {
  static final EvaluationCondition ALWAYS = new EvaluationCondition(List.of(), null);

  private static final List<String> RANDOM = List.of("RAND", "RAND_INTEGER", "UUID");

  private final List<String> conditions;
  private final @Nullable String objection;

  private EvaluationCondition(List<String> conditions, @Nullable String objection) {
    this.conditions = conditions;
    this.objection = objection;
  }

  /** Adds a condition, given as SQL together with the parts of the script that it is made of. */
  EvaluationCondition and(String condition, Statement... parts) {
    if (Stream.of(parts).anyMatch(WriteFunction::isCalledIn)) {
      return new EvaluationCondition(conditions, "the result of another write");
    }
    if (Stream.of(parts).anyMatch(part -> RANDOM.stream().anyMatch(part::calls))) {
      // The condition is evaluated on both sides of the gate, and would differ.
      return new EvaluationCondition(conditions, "a random value");
    }
    List<String> more = new ArrayList<>(conditions);
    more.add(condition);
    return new EvaluationCondition(more, objection);
  }

  /** Refuses a call whose conditions cannot be known before the gate. */
  void admit(Statement call) {
    if (objection != null) {
      throw new SqlException(
          call.position(),
          "whether this call runs depends on "
              + objection
              + ". Compute that in an earlier view, and put this call in a view on top of it.");
    }
  }

  /** Nested, not joined by AND, so that an outer condition still protects an inner one. */
  String around(String expression) {
    String guarded = expression;
    for (int i = conditions.size() - 1; i >= 0; i--) {
      guarded = "CASE WHEN " + conditions.get(i) + " THEN " + guarded + " END";
    }
    return guarded;
  }
}
