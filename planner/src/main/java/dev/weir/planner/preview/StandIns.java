package dev.weir.planner.preview;

import dev.weir.runtime.flink.Reflected;
import java.util.List;
import java.util.stream.Stream;
import org.apache.flink.streaming.api.functions.source.InputFormatSourceFunction;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamNode;
import org.apache.flink.streaming.api.operators.AbstractUdfStreamOperator;
import org.apache.flink.streaming.api.operators.SimpleOperatorFactory;
import org.apache.flink.streaming.api.operators.async.AsyncWaitOperatorFactory;
import org.apache.flink.table.functions.UserDefinedFunction;
import org.apache.flink.table.runtime.generated.GeneratedClass;
import org.apache.flink.table.runtime.operators.join.lookup.AsyncLookupJoinRunner;
import org.apache.flink.table.runtime.operators.join.lookup.KeyedLookupJoinWrapper;
import org.apache.flink.table.runtime.operators.join.lookup.LookupJoinRunner;
import org.apache.flink.table.runtime.operators.join.lookup.RetryableLookupFunctionDelegator;
import org.apache.flink.table.runtime.operators.values.ValuesInputFormat;

/**
 * Looks at the graph that a preview is about to submit, and so does not depend on how a connector
 * got into it.
 */
@SuppressWarnings("deprecation")
final class StandIns {
  private StandIns() {}

  /** The names of the sources, sinks and lookups that are not known to be stand-ins. */
  static List<String> missingIn(StreamGraph graph) {
    return graph.getStreamNodes().stream()
        .filter(node -> !isHarmless(node))
        .map(StreamNode::getOperatorName)
        .sorted()
        .toList();
  }

  /** How many operators feed given rows into the job. */
  static int countFeeders(StreamGraph graph) {
    return (int)
        graph.getStreamNodes().stream()
            .filter(node -> codeOf(node) instanceof RowSourceFunction)
            .count();
  }

  private static boolean isHarmless(StreamNode node) {
    Object code = codeOf(node);
    if (node.getInEdges().isEmpty()) {
      return code instanceof RowSourceFunction
          || (code instanceof InputFormatSourceFunction<?> input
              && ValuesInputFormat.class.isInstance(input.getFormat()));
    }
    if (node.getOutEdges().isEmpty()) {
      return code instanceof StandInSink.Keeper;
    }
    if (code instanceof KeyedLookupJoinWrapper) {
      return looksUpGivenRows(new Reflected(code).field("lookupJoinRunner"));
    }
    if (code instanceof LookupJoinRunner) {
      return looksUpGivenRows(new Reflected(code));
    }
    // No stand-in is asynchronous.
    return !(code instanceof AsyncLookupJoinRunner);
  }

  private static boolean looksUpGivenRows(Reflected runner) {
    List<Object> functions =
        Stream.of(runner.field("generatedFetcher").as(GeneratedClass.class).getReferences())
            .filter(UserDefinedFunction.class::isInstance)
            .map(
                function ->
                    function instanceof RetryableLookupFunctionDelegator
                        ? new Reflected(function).field("userLookupFunction").as(Object.class)
                        : function)
            .toList();
    return !functions.isEmpty()
        && functions.stream().allMatch(StandInSource.Lookup.class::isInstance);
  }

  /** The function that the node runs, or else its factory. */
  private static Object codeOf(StreamNode node) {
    Object factory = node.getOperatorFactory();
    if (factory instanceof AsyncWaitOperatorFactory) {
      return new Reflected(factory).field("asyncFunction").as(Object.class);
    }
    return factory instanceof SimpleOperatorFactory<?> simple
            && simple.getOperator() instanceof AbstractUdfStreamOperator<?, ?> operator
        ? operator.getUserFunction()
        : factory;
  }
}
