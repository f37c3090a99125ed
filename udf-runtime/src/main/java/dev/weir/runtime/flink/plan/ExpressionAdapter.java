package dev.weir.runtime.flink.plan;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Expression;
import dev.weir.runtime.model.SqlFunction;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.flink.table.api.TableException;
import org.apache.flink.table.api.ValidationException;
import org.apache.flink.table.functions.FunctionDefinition;
import org.apache.flink.table.functions.UserDefinedFunction;
import org.apache.flink.table.types.logical.LogicalType;
import org.jspecify.annotations.Nullable;

/** Reads Calcite's expressions. */
final class ExpressionAdapter {
  private static final String TYPES = "org.apache.flink.table.planner.calcite.FlinkTypeFactory";

  private final Map<Reflected, ColumnType> types = new HashMap<>();

  List<Expression> ofAll(Reflected expressions) {
    return expressions.list().stream().map(this::of).collect(toList());
  }

  @Nullable Expression ofField(Reflected owner, String field) {
    return owner.optional(field).map(this::of).orElse(null);
  }

  Map<String, Expression> byName(Reflected expressions) {
    Map<String, Expression> named = new LinkedHashMap<>();
    expressions.entries().forEach((name, expression) -> named.put(name, of(expression)));
    return named;
  }

  Expression of(Reflected expression) {
    ColumnType type = typeOf(expression);
    if (expression.is("RexInputRef")) {
      return new Expression.Column(
          type,
          expression.call("getIndex").number(),
          expression.is("RexPatternFieldRef") ? expression.call("getAlpha").toString() : null);
    }
    if (expression.is("RexFieldAccess")) {
      Reflected owner = expression.call("getReferenceExpr");
      Reflected field = expression.call("getField");
      return owner.is("RexCorrelVariable")
          ? new Expression.Column(type, field.call("getIndex").number(), null)
          : new Expression.Field(type, of(owner), field.call("getName").toString());
    }
    if (expression.is("RexCall")) {
      return new Expression.Call(
          type, functionOf(expression.call("getOperator")), ofAll(expression.call("getOperands")));
    }
    // Scheme 1 knows a constant by Calcite's text for it, less the character set.
    String text =
        expression.toString().replace("_UTF-16LE", "").replace(" CHARACTER SET \"UTF-16LE\"", "");
    return new Expression.Literal(type, text, valueOf(expression, text));
  }

  private static String valueOf(Reflected constant, String text) {
    return constant.is("RexLiteral") ? constant.call("getValue").toString() : text;
  }

  /** The type of an expression or of an aggregate call. */
  ColumnType typeOf(Reflected typed) {
    return types.computeIfAbsent(
        typed.call("getType"),
        type -> {
          try {
            return TypeAdapter.of(logicalTypeOf(type));
          } catch (TableException | ValidationException e) {
            return TypeAdapter.internal(type.call("getSqlTypeName").toString());
          }
        });
  }

  static LogicalType logicalTypeOf(Reflected type) {
    return type.callStatic(TYPES, "toLogicalType", type).as(LogicalType.class);
  }

  static SqlFunction functionOf(Reflected operator) {
    String name = operator.call("getName").toString();
    if (operator.has("resolvedFunction")) {
      FunctionDefinition definition = operator.call("getDefinition").as(FunctionDefinition.class);
      String type = definition.getClass().getName();
      if (definition instanceof UserDefinedFunction && !type.startsWith("dev.weir.runtime.")) {
        return new SqlFunction(name, type);
      }
    }
    return new SqlFunction(name, name.toUpperCase(Locale.ROOT));
  }
}
