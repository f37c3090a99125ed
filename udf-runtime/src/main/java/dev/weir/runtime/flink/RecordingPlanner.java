package dev.weir.runtime.flink;

import static java.util.stream.Collectors.toList;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.table.api.ExplainDetail;
import org.apache.flink.table.api.ExplainFormat;
import org.apache.flink.table.api.PlanReference;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.internal.TableEnvironmentImpl;
import org.apache.flink.table.delegation.InternalPlan;
import org.apache.flink.table.delegation.Parser;
import org.apache.flink.table.delegation.Planner;
import org.apache.flink.table.operations.ModifyOperation;
import org.apache.flink.table.operations.Operation;

/** Stands in front of Flink's planner, and keeps the exec nodes that it would throw away. */
public final class RecordingPlanner implements Planner {
  private static final String SCALA =
      "org.apache.flink.table.planner.utils.JavaScalaConversionUtil";

  /** One statement at each stage of its planning. A DataStream counts as a sink. */
  public static final class Translation {
    /** The root of its logical tree. */
    public final Reflected written;

    public final Reflected optimised;

    /** Its last exec node. */
    public final Reflected sink;

    private Translation(Reflected written, Reflected optimised, Reflected sink) {
      this.written = written;
      this.optimised = optimised;
      this.sink = sink;
    }
  }

  private final Planner planner;
  private final GuardedParser parser;
  private final Consumer<List<Reflected>> beforeOptimising;
  private final List<Translation> translations = new ArrayList<>();

  /**
   * Takes the place of the environment's planner.
   *
   * @param beforeOptimising may rework the logical trees of the statements planned together
   */
  public RecordingPlanner(TableEnvironment tables, Consumer<List<Reflected>> beforeOptimising) {
    planner = ((TableEnvironmentImpl) tables).getPlanner();
    parser = new GuardedParser(planner);
    this.beforeOptimising = beforeOptimising;
    new Reflected(tables).set("planner", this);
  }

  /** Flink's own planner, behind the one that the environment was given. */
  public static Reflected behind(TableEnvironment tables) {
    return new Reflected(((RecordingPlanner) ((TableEnvironmentImpl) tables).getPlanner()).planner);
  }

  /** Calcite's tree of a statement, from the planner that {@link #behind} gives. */
  public static Reflected syntaxOf(Reflected planner, String statement) {
    return planner
        .call("getParser")
        .field("calciteParserSupplier")
        .call("get")
        .call("parse", statement);
  }

  /** Those so far, in order. */
  public List<Translation> translations() {
    return translations;
  }

  /** The steps of Flink's own method, with the graph kept. */
  @Override
  public List<Transformation<?>> translate(List<ModifyOperation> operations) {
    Reflected flink = new Reflected(planner);
    flink.call("beforeTranslation");
    List<Reflected> trees =
        operations.stream().map(each -> flink.call("translateToRel", each)).collect(toList());
    beforeOptimising.accept(trees);
    List<Object> logical = trees.stream().map(tree -> tree.as(Object.class)).collect(toList());
    Reflected physical = flink.call("optimize", flink.callStatic(SCALA, "toScala", logical));
    Reflected graph = flink.call("translateToExecNodeGraph", physical, false);
    List<Transformation<?>> steps = new ArrayList<>();
    flink
        .call("translateToPlan", graph)
        .list()
        .forEach(step -> steps.add(step.as(Transformation.class)));
    flink.call("afterTranslation");
    List<Reflected> sinks = graph.call("getRootNodes").list();
    for (int i = 0; i < sinks.size(); i++) {
      translations.add(new Translation(trees.get(i), physical.call("apply", i), sinks.get(i)));
    }
    return steps;
  }

  @Override
  public Parser getParser() {
    return parser;
  }

  @Override
  public String explain(List<Operation> operations, ExplainFormat format, ExplainDetail... more) {
    return planner.explain(operations, format, more);
  }

  @Override
  public InternalPlan loadPlan(PlanReference reference) throws IOException {
    return planner.loadPlan(reference);
  }

  @Override
  public InternalPlan compilePlan(List<ModifyOperation> operations) {
    return planner.compilePlan(operations);
  }

  @Override
  public List<Transformation<?>> translatePlan(InternalPlan plan) {
    return planner.translatePlan(plan);
  }

  @Override
  public String explainPlan(InternalPlan plan, ExplainDetail... more) {
    return planner.explainPlan(plan, more);
  }
}
