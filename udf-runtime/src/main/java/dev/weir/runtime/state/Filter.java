package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import java.util.List;
import java.util.Optional;

/** A condition that rows have passed while they were only ever added, and never taken back. */
public final class Filter {
  private final Term condition;
  private final Term origin;

  Filter(Term condition, Term origin) {
    this.condition = condition;
    this.origin = origin;
  }

  public Term condition() {
    return condition;
  }

  /** The condition, and the rows that it is applied to. */
  public Term definition() {
    return Term.of(condition.label(), condition, origin);
  }

  /**
   * The value that is the same in all rows that pass, if there is one. The optimiser then uses the
   * constant in its place, and does not store it.
   */
  public Optional<Term> fixedValue() {
    List<Term> operands = condition.operands();
    switch (condition.function().orElse("")) {
      case "":
        return Optional.of(condition);
      case "=":
      case "IS NOT DISTINCT FROM":
        List<Term> variable =
            operands.stream().filter(operand -> !isConstant(operand)).collect(toList());
        return variable.size() == 1 ? Optional.of(variable.get(0)) : Optional.empty();
      case "IS NULL":
      case "NOT":
      case "IS TRUE":
      case "IS FALSE":
        return Optional.of(operands.get(0));
      default:
        return Optional.empty();
    }
  }

  private static boolean isConstant(Term term) {
    return term.function().isPresent() && term.operands().stream().allMatch(Filter::isConstant);
  }
}
