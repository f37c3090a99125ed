package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.flink.table.functions.FunctionDefinition;
import org.apache.flink.table.functions.UserDefinedFunction;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.LogicalTypeRoot;

/** Turns the planner's expressions into terms over the source tables' columns. */
final class Formulas {
  private static final String TYPES = "org.apache.flink.table.planner.calcite.FlinkTypeFactory";
  private static final Set<String> UNORDERED = Set.of("AND", "OR", "=", "<>");
  private static final Set<String> TRANSPARENT = Set.of("PROCTIME_MATERIALIZE", "Reinterpret");
  private static final Set<String> ZONED = Set.of("FROM_UNIXTIME", "UNIX_TIMESTAMP");
  private static final Set<String> ZONED_ON_INSTANTS =
      Set.of("CAST", "TRY_CAST", "DATE_FORMAT", "EXTRACT", "FLOOR", "CEIL");

  private final List<Term> columns;
  private final String zone;

  Formulas(List<Term> columns, String zone) {
    this.columns = columns;
    this.zone = zone;
  }

  List<Term> columns() {
    return columns;
  }

  List<Term> ofAll(Reflected expressions) {
    return expressions.list().stream().map(this::of).collect(toList());
  }

  /** The parts that AND joins, since the optimiser moves each on its own. */
  List<Term> conditions(Optional<Reflected> condition) {
    return Rows.sorted(partsOf(condition).map(this::of).collect(toList()));
  }

  /**
   * After {@code WHERE k = 'a'}, the optimiser selects {@code CAST('a')} where the user selects k.
   */
  Term unfolded(Reflected item, Optional<Reflected> condition) {
    List<Reflected> cast = operandsOf(item, "CAST");
    if (cast.isEmpty() || !cast.get(0).is("RexLiteral")) {
      return of(item);
    }
    List<Reflected> equal =
        partsOf(condition)
            .map(part -> operandsOf(part, "="))
            .filter(sides -> sides.size() == 2 && sides.get(1).is("RexLiteral"))
            .filter(
                sides ->
                    sides
                        .get(1)
                        .call("getValue")
                        .toString()
                        .equals(cast.get(0).call("getValue").toString()))
            .map(sides -> sides.get(0))
            .filter(column -> typeOf(column).equals(typeOf(item)))
            .collect(toList());
    return of(equal.size() == 1 ? equal.get(0) : item);
  }

  private static Stream<Reflected> partsOf(Optional<Reflected> condition) {
    return condition.stream()
        .flatMap(
            whole ->
                operandsOf(whole, "AND").isEmpty()
                    ? Stream.of(whole)
                    : operandsOf(whole, "AND").stream());
  }

  /** Empty unless the expression is a call of that function. */
  private static List<Reflected> operandsOf(Reflected expression, String function) {
    return expression.is("RexCall")
            && expression.call("getOperator").call("getName").toString().equals(function)
        ? expression.call("getOperands").list()
        : List.of();
  }

  Term of(Reflected expression) {
    if (expression.is("RexPatternFieldRef")) {
      Term column = columns.get(expression.call("getIndex").number());
      String variable = expression.call("getAlpha").toString();
      return Term.of(variable + "." + column.label(), variable, column);
    }
    if (expression.is("RexInputRef")) {
      return columns.get(expression.call("getIndex").number());
    }
    if (expression.is("RexFieldAccess")) {
      Reflected owner = expression.call("getReferenceExpr");
      Reflected field = expression.call("getField");
      if (owner.is("RexCorrelVariable")) {
        return columns.get(field.call("getIndex").number());
      }
      Term row = of(owner);
      return Term.of(row.label() + "." + field.call("getName"), row, field.call("getName"));
    }
    return expression.is("RexCall")
        ? ofCall(expression)
        : Term.plain(expression.toString().replaceAll("_UTF-16LE| CHARACTER SET \"UTF-16LE\"", ""));
  }

  private Term ofCall(Reflected call) {
    Reflected operator = call.call("getOperator");
    String name = operator.call("getName").toString();
    List<Reflected> operands = call.call("getOperands").list();
    List<Term> terms = ofAll(call.call("getOperands"));
    boolean cast = name.endsWith("CAST");
    String type = cast ? typeOf(call) : "";
    // The optimiser adds and removes these as it moves a column about.
    if (TRANSPARENT.contains(name) || (cast && type.equals(typeOf(operands.get(0))))) {
      return terms.get(0);
    }
    boolean zoned =
        ZONED.contains(name)
            || (ZONED_ON_INSTANTS.contains(name)
                && Stream.concat(Stream.of(call), operands.stream()).anyMatch(Formulas::isInstant));
    return Term.of(
        labelOf(name, terms),
        functionOf(operator),
        UNORDERED.contains(name) ? Rows.sorted(terms) : terms,
        type,
        zoned ? zone : "");
  }

  private static String labelOf(String function, List<Term> operands) {
    if (function.equals("ITEM")) {
      return operands.get(0).label() + "[" + operands.get(1).label() + "]";
    }
    return operands.size() == 2 && !function.matches("[A-Za-z].*")
        ? operands.get(0).label() + " " + function + " " + operands.get(1).label()
        : function + "(" + Term.labels(operands) + ")";
  }

  /** A user's function counts by its class, since its name is an alias. */
  static String functionOf(Reflected operator) {
    if (operator.has("resolvedFunction")) {
      FunctionDefinition definition = operator.call("getDefinition").as(FunctionDefinition.class);
      String type = definition.getClass().getName();
      if (definition instanceof UserDefinedFunction && !type.startsWith("dev.weir.runtime.")) {
        return type;
      }
    }
    return operator.call("getName").toString().toUpperCase(Locale.ROOT);
  }

  static boolean isInstant(LogicalType type) {
    return type.is(LogicalTypeRoot.TIMESTAMP_WITH_LOCAL_TIME_ZONE);
  }

  private static boolean isInstant(Reflected expression) {
    String type = expression.call("getType").call("getSqlTypeName").toString();
    return type.equals("TIMESTAMP_WITH_LOCAL_TIME_ZONE");
  }

  private static String typeOf(Reflected expression) {
    Reflected type = expression.callStatic(TYPES, "toLogicalType", expression.call("getType"));
    return Rows.textOf(type.as(LogicalType.class).copy(true));
  }
}
