package dev.weir.planner.edits;

import org.apache.flink.table.functions.FunctionContext;
import org.apache.flink.table.functions.ScalarFunction;

/**
 * The condition of an edited filter in the reference job: the old one in the first half, and the
 * new one in the second. The other arguments keep the optimiser from moving it.
 */
public final class FilterInForce extends ScalarFunction {
  private static final long serialVersionUID = 1L;

  private transient Run run;

  @Override
  public void open(FunctionContext context) {
    run = Run.of(context.getMetricGroup().getAllVariables().get("<job_id>"));
  }

  public Boolean eval(Boolean old, Boolean edited, String columns) {
    return run.secondHalf.isDone() ? edited : old;
  }

  @Override
  public boolean isDeterministic() {
    return false;
  }
}
