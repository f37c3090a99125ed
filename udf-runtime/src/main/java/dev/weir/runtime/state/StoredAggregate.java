package dev.weir.runtime.state;

import dev.weir.runtime.model.AggregateCall;
import dev.weir.runtime.model.ColumnType;
import java.util.List;

/** One call of an aggregation, as a migration needs to know it. */
public final class StoredAggregate {
  public final AggregateCall call;
  public final Term term;
  public final List<Term> arguments;
  public final List<ColumnType> argumentTypes;

  /** That of its FILTER, or none. */
  public final List<Term> condition;

  /** Its column in the operator's output. */
  public final Term result;

  StoredAggregate(
      AggregateCall call,
      Term term,
      List<Term> arguments,
      List<ColumnType> argumentTypes,
      List<Term> condition,
      Term result) {
    this.call = call;
    this.term = term;
    this.arguments = arguments;
    this.argumentTypes = argumentTypes;
    this.condition = condition;
    this.result = result;
  }
}
