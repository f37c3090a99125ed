package dev.weir.runtime.view;

import dev.weir.runtime.call.ItemLayout;
import dev.weir.runtime.call.WriteFunction;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.sql.Position;
import dev.weir.sql.Statement;
import dev.weir.sql.Token;
import java.util.List;
import java.util.Optional;
import org.apache.flink.table.types.logical.LogicalType;

/** A call of a writing function, as it stands in the script. */
final class CallSite {
  private final WriteFunction function;
  private final Statement call;

  CallSite(WriteFunction function, Statement call) {
    this.function = function;
    this.call = call;
  }

  Position position() {
    return call.position();
  }

  ItemLayout layout(List<LogicalType> argumentTypes, OperatorConfig config) {
    List<Statement> arguments = TopLevelTokens.split(TopLevelTokens.inside(call, 1), ",");
    return function.layout(
        argumentTypes,
        index ->
            Optional.of(arguments.get(index))
                .filter(
                    argument -> argument.size() == 1 && argument.get(0).kind() == Token.Kind.STRING)
                .map(argument -> argument.get(0).value()),
        config);
  }
}
