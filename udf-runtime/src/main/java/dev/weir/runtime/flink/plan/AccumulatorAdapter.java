package dev.weir.runtime.flink.plan;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.model.Accumulators;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.data.conversion.DataStructureConverter;
import org.apache.flink.table.data.conversion.DataStructureConverters;
import org.apache.flink.table.expressions.ValueLiteralExpression;
import org.apache.flink.table.functions.ImperativeAggregateFunction;
import org.apache.flink.table.runtime.types.LogicalTypeDataTypeConverter;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;
import org.jspecify.annotations.Nullable;

/** Asks Flink for an aggregation's accumulators, as the operator's own translation does. */
final class AccumulatorAdapter {
  private static final String UTIL = "org.apache.flink.table.planner.plan.utils.AggregateUtil";
  private static final String SCALA =
      "org.apache.flink.table.planner.utils.JavaScalaConversionUtil";

  /** By the class of the function, what each of its fields holds. */
  private static final Map<String, List<Accumulators.Content>> CONTENTS =
      Map.of(
          "SumAggFunction", List.of(Accumulators.Content.SUM),
          "Sum0AggFunction", List.of(Accumulators.Content.SUM_OR_ZERO),
          "SumWithRetractAggFunction",
              List.of(Accumulators.Content.COUNTED_SUM, Accumulators.Content.COUNT),
          "AvgAggFunction", List.of(Accumulators.Content.SUM_OR_ZERO, Accumulators.Content.COUNT),
          "CountAggFunction", List.of(Accumulators.Content.COUNT),
          "Count1AggFunction", List.of(Accumulators.Content.COUNT));

  private final Reflected infos;

  private AccumulatorAdapter(Reflected infos) {
    this.infos = infos;
  }

  /**
   * @param retracting which calls must be able to take rows back
   * @param countsRows whether the operator needs to know when a key has no rows left
   */
  static AccumulatorAdapter of(
      Reflected planner, RowType input, Reflected calls, boolean[] retracting, boolean countsRows) {
    return new AccumulatorAdapter(
        planner.callStatic(
            UTIL,
            "transformToStreamAggregateInfoList",
            planner.call("getTypeFactory"),
            input,
            sequenceOf(planner, calls),
            retracting,
            countsRows,
            true,
            true));
  }

  static AccumulatorAdapter ofWindow(Reflected planner, RowType input, Reflected definition) {
    return new AccumulatorAdapter(
        planner.callStatic(
            UTIL,
            "deriveStreamWindowAggregateInfoList",
            planner.call("getTypeFactory"),
            input,
            sequenceOf(planner, definition.field("aggCalls")),
            definition.field("needRetraction").isTrue(),
            definition.field("windowing").field("window"),
            true));
  }

  private static Reflected sequenceOf(Reflected planner, Reflected calls) {
    return planner.callStatic(
        SCALA,
        "toScala",
        calls.list().stream().map(call -> call.as(Object.class)).collect(toList()));
  }

  Accumulators layout() {
    List<Accumulators.DistinctSet> sets = new ArrayList<>();
    for (Reflected set : infos.call("distinctInfos").list()) {
      Reflected calls = set.call("aggIndexes");
      sets.add(
          new Accumulators.DistinctSet(
              IntStream.range(0, calls.call("length").number())
                  .mapToObj(at -> calls.call("apply", at).number())
                  .collect(toList())));
    }
    Reflected count = infos.call("indexOfCountStar");
    return new Accumulators(
        infos.call("aggInfos").list().stream().map(AccumulatorAdapter::layoutOf).collect(toList()),
        sets,
        count.call("isDefined").isTrue() ? count.call("get").number() : -1);
  }

  private static Accumulators.Accumulator layoutOf(Reflected info) {
    Reflected function = info.call("function");
    Class<?> type = function.as(Object.class).getClass();
    boolean declarative = function.is("DeclarativeAggregateFunction");
    // A declarative function has a nested class for each type of argument.
    String implementation =
        declarative
            ? requireNonNullElse(type.getEnclosingClass(), type).getSimpleName()
            : type.getName();
    List<Accumulators.Content> contents = CONTENTS.getOrDefault(implementation, List.of());
    List<Accumulators.Field> fields = new ArrayList<>();
    for (LogicalType field : typesOf(info.call("externalAccTypes"))) {
      fields.add(
          new Accumulators.Field(
              contents.isEmpty() ? Accumulators.Content.OTHER : contents.get(fields.size()),
              TypeAdapter.of(field)));
    }
    return new Accumulators.Accumulator(
        implementation,
        fields,
        !declarative
            || function.call("initialValuesExpressions").list().stream()
                .allMatch(value -> value.is("ValueLiteralExpression")));
  }

  List<LogicalType> types() {
    return typesOf(infos.call("getAccTypes"));
  }

  /** The value with which a field begins, in Flink's internal form. */
  @Nullable Object initialValue(int field) {
    int first = 0;
    for (Reflected info : infos.call("aggInfos").list()) {
      List<Reflected> types = info.call("externalAccTypes").list();
      if (field < first + types.size()) {
        Reflected function = info.call("function");
        DataType type = types.get(field - first).as(DataType.class);
        if (!function.is("DeclarativeAggregateFunction")) {
          return internal(function.as(ImperativeAggregateFunction.class).createAccumulator(), type);
        }
        ValueLiteralExpression value =
            function
                .call("initialValuesExpressions")
                .list()
                .get(field - first)
                .as(ValueLiteralExpression.class);
        DataType plain = DataTypes.of(type.getLogicalType());
        return value.isNull()
            ? null
            : internal(value.getValueAs(plain.getConversionClass()).orElseThrow(), plain);
      }
      first += types.size();
    }
    // The values of a DISTINCT call are a state of their own, and its field is never read.
    return null;
  }

  private static Object internal(Object value, DataType type) {
    DataStructureConverter<Object, Object> converter = DataStructureConverters.getConverter(type);
    converter.open(Thread.currentThread().getContextClassLoader());
    return converter.toInternal(value);
  }

  private static List<LogicalType> typesOf(Reflected dataTypes) {
    return dataTypes.list().stream()
        .map(
            type -> LogicalTypeDataTypeConverter.fromDataTypeToLogicalType(type.as(DataType.class)))
        .collect(toList());
  }
}
