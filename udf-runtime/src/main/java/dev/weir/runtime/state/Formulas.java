package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Expression;
import dev.weir.runtime.model.PlanModel;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns expressions into terms over the source tables' columns. */
final class Formulas {
  private static final Set<String> UNORDERED = Set.of("AND", "OR", "=", "<>");
  private static final Set<String> TRANSPARENT = Set.of("PROCTIME_MATERIALIZE", "Reinterpret");

  /** Where an id covers the time zone. */
  private static final Set<String> ZONED = Set.of("FROM_UNIXTIME", "UNIX_TIMESTAMP");

  private static final Set<String> ZONED_ON_INSTANTS =
      Set.of("CAST", "TRY_CAST", "DATE_FORMAT", "EXTRACT", "FLOOR", "CEIL");

  /** These read the zone, though no instant goes in or comes out. */
  private static final Set<String> LOCAL =
      Set.of(
          "FROM_UNIXTIME",
          "UNIX_TIMESTAMP",
          "LOCALTIME",
          "LOCALTIMESTAMP",
          "CURRENT_DATE",
          "CURRENT_TIME");

  /** These give the same instant in each zone. */
  private static final Set<String> ABSOLUTE =
      Set.of("TO_TIMESTAMP_LTZ", "PROCTIME", "NOW", "CURRENT_TIMESTAMP", "CURRENT_ROW_TIMESTAMP");

  /** The result follows from the operands' values, however wide their types are. */
  private static final Set<String> BY_VALUE =
      Set.of(
          "+",
          "-",
          "*",
          "=",
          "<>",
          "<",
          "<=",
          ">",
          ">=",
          "AND",
          "OR",
          "NOT",
          "SEARCH",
          "IS NULL",
          "IS NOT NULL",
          "IS TRUE",
          "IS NOT TRUE",
          "CASE",
          "COALESCE",
          "MOD",
          "ABS");

  private final List<Term> columns;
  private final PlanModel plan;

  Formulas(List<Term> columns, PlanModel plan) {
    this.columns = columns;
    this.plan = plan;
  }

  List<Term> columns() {
    return columns;
  }

  List<Term> ofAll(Collection<Expression> expressions) {
    return expressions.stream().map(this::of).collect(toList());
  }

  /** The parts that AND joins, since the optimiser moves each on its own. */
  List<Term> conditions(@Nullable Expression condition) {
    return Term.sorted(ofAll(partsOf(condition)));
  }

  /**
   * After {@code WHERE k = 'a'}, the optimiser selects {@code CAST('a')} where the user selects k.
   */
  Term unfolded(Expression item, @Nullable Expression condition) {
    List<Expression> cast = item.operandsOf("CAST");
    if (cast.isEmpty() || !(cast.get(0) instanceof Expression.Literal)) {
      return of(item);
    }
    String value = ((Expression.Literal) cast.get(0)).value;
    List<Expression> equal =
        partsOf(condition).stream()
            .map(part -> part.operandsOf("="))
            .filter(sides -> sides.size() == 2 && sides.get(1) instanceof Expression.Literal)
            .filter(sides -> ((Expression.Literal) sides.get(1)).value.equals(value))
            .map(sides -> sides.get(0))
            .filter(column -> column.type.nullableText.equals(item.type.nullableText))
            .collect(toList());
    return of(equal.size() == 1 ? equal.get(0) : item);
  }

  private static List<Expression> partsOf(@Nullable Expression condition) {
    if (condition == null) {
      return List.of();
    }
    return condition.operandsOf("AND").isEmpty() ? List.of(condition) : condition.operandsOf("AND");
  }

  Term of(Expression expression) {
    if (expression instanceof Expression.Column) {
      Term column = columns.get(((Expression.Column) expression).index);
      String variable = ((Expression.Column) expression).variable;
      return variable == null ? column : Term.of(variable + "." + column.label(), variable, column);
    }
    if (expression instanceof Expression.Field) {
      Term row = of(((Expression.Field) expression).row);
      String name = ((Expression.Field) expression).name;
      return Term.of(row.label() + "." + name, row, name)
          .definedAs(row, name, expression.type.ignoringWidth())
          .computedBy(".", List.of(row));
    }
    if (expression instanceof Expression.Call) {
      return ofCall((Expression.Call) expression);
    }
    Expression.Literal constant = (Expression.Literal) expression;
    Term term = Term.plain(constant.text).computedBy("constant", List.of());
    return constant.type.family == ColumnType.Family.INTEGER
        ? term.definedAs("integer", constant.value)
        : term;
  }

  private Term ofCall(Expression.Call call) {
    String name = call.function.name;
    List<Term> terms = ofAll(call.operands);
    boolean cast = name.endsWith("CAST");
    // The optimiser adds and removes these as it moves a column about.
    if (TRANSPARENT.contains(name)
        || (cast && call.type.nullableText.equals(call.operands.get(0).type.nullableText))) {
      return terms.get(0);
    }
    Object operands = UNORDERED.contains(name) ? new Term.Unordered(terms) : terms;
    boolean zoned =
        ZONED.contains(name)
            || (ZONED_ON_INSTANTS.contains(name) && involves(call, ColumnType.Family.INSTANT));
    Term term =
        Term.of(
            labelOf(name, terms),
            call.function.identity,
            operands,
            cast ? call.type.nullableText : "",
            zoned ? plan.zone : "");
    if (cast && call.type.covers(call.operands.get(0).type)) {
      return term.standingFor(terms.get(0));
    }
    return term.definedAs(
            call.function.identity,
            operands,
            typesOf(call),
            readsZone(call) ? plan.zone : "",
            cast && plan.legacyCasts)
        .computedBy(call.function.identity, terms);
  }

  /** As far as the result can depend on them. */
  private static List<String> typesOf(Expression.Call call) {
    String name = call.function.name;
    if (BY_VALUE.contains(name)) {
      return List.of();
    }
    boolean cast = name.endsWith("CAST");
    if (cast && call.type.isNumber() && call.operands.get(0).type.isNumber()) {
      return List.of(call.type.nullableText);
    }
    return Stream.concat(Stream.of(call), call.operands.stream())
        .map(
            part -> {
              ColumnType type = part.type;
              boolean widthCounts =
                  (cast && part == call)
                      || type.family == ColumnType.Family.DECIMAL
                      || (type.family == ColumnType.Family.INTEGER && !cast && !name.equals("/"));
              return widthCounts ? type.nullableText : type.ignoringWidth();
            })
        .collect(toList());
  }

  private static boolean readsZone(Expression.Call call) {
    String name = call.function.name;
    if (!involves(call, ColumnType.Family.INSTANT) || ABSOLUTE.contains(name)) {
      return LOCAL.contains(name);
    }
    return !BY_VALUE.contains(name) || involves(call, ColumnType.Family.TIMESTAMP);
  }

  private static boolean involves(Expression.Call call, ColumnType.Family family) {
    return Stream.concat(Stream.of(call), call.operands.stream())
        .anyMatch(part -> part.type.family == family);
  }

  private static String labelOf(String function, List<Term> operands) {
    if (function.equals("ITEM")) {
      return operands.get(0).label() + "[" + operands.get(1).label() + "]";
    }
    return operands.size() == 2 && (function.isEmpty() || !Character.isLetter(function.charAt(0)))
        ? operands.get(0).label() + " " + function + " " + operands.get(1).label()
        : function + "(" + Term.labels(operands) + ")";
  }
}
