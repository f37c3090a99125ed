package dev.weir.runtime.call;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import dev.weir.runtime.write.TableWriter;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.catalog.DataTypeFactory;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.functions.FunctionContext;
import org.apache.flink.table.functions.ScalarFunction;
import org.apache.flink.table.functions.SpecializedFunction;
import org.apache.flink.table.functions.UserDefinedFunction;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.inference.CallContext;
import org.apache.flink.table.types.inference.TypeInference;
import org.apache.flink.table.types.inference.TypeStrategies;
import org.jspecify.annotations.Nullable;

/** A writing function where no gate stands: it blocks on one write for each call. */
public final class BlockingWrite extends ScalarFunction implements SpecializedFunction {
  private static final long serialVersionUID = 1L;

  private final WriteFunction function;
  private final OperatorConfig config;
  private final transient Consumer<ItemLayout> planned;
  private final @Nullable ItemLayout layout;
  private transient @Nullable TableWriter writer;
  private transient @Nullable BoundCall call;

  /** The consumer hears of each call that ends up in the job. */
  public BlockingWrite(
      WriteFunction function, OperatorConfig config, Consumer<ItemLayout> planned) {
    this(function, config.with(OperatorConfig.MODE, "blocking"), planned, null);
  }

  private BlockingWrite(
      WriteFunction function,
      OperatorConfig config,
      Consumer<ItemLayout> planned,
      @Nullable ItemLayout layout) {
    this.function = function;
    this.config = config;
    this.planned = planned;
    this.layout = layout;
  }

  @Override
  public UserDefinedFunction specialize(SpecializedContext context) {
    CallContext site = context.getCallContext();
    ItemLayout ofSite =
        function.layout(
            site.getArgumentDataTypes().stream().map(DataType::getLogicalType).collect(toList()),
            index ->
                site.isArgumentLiteral(index)
                    ? site.getArgumentValue(index, String.class)
                    : Optional.empty(),
            config);
    planned.accept(ofSite);
    return new BlockingWrite(function, config, planned, ofSite);
  }

  @Override
  public void open(FunctionContext context) {
    writer = TableWriter.open(config, requireNonNull(layout).table(), context.getMetricGroup());
    call = new BoundCall(layout, writer);
  }

  public @Nullable StringData eval(Object... arguments) throws InterruptedException {
    TableWriter table = requireNonNull(writer);
    BoundCall open = requireNonNull(call);
    Write write = open.read(GenericRowData.of(arguments));
    Optional<Outcome> refusal = open.refusal(write);
    Outcome outcome = refusal.isPresent() ? refusal.get() : table.write(write);
    table.settle(write, outcome);
    return open.result(write, outcome);
  }

  @Override
  public boolean isDeterministic() {
    return false;
  }

  @Override
  public TypeInference getTypeInference(DataTypeFactory types) {
    return TypeInference.newBuilder()
        .inputTypeStrategy(function.inputTypes())
        .outputTypeStrategy(TypeStrategies.explicit(DataTypes.STRING().bridgedTo(StringData.class)))
        .build();
  }

  @Override
  public void close() {
    if (writer != null) {
      writer.close();
    }
  }
}
