package dev.weir.planner.succession;

import dev.weir.runtime.migration.FieldSource;
import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Equivalence;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.runtime.state.Term;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Works out where each column of a stored row comes from. */
final class RowMapping {
  private RowMapping() {}

  /**
   * @param retracted what the input's retractions of old rows have in a column that it has gained
   * @return the keys of the columns that are NULL in all old rows
   */
  static Set<String> map(
      PlannedOperator before,
      PlannedOperator after,
      int input,
      Equivalence equivalence,
      Function<Term, Optional<FieldSource>> retracted,
      Conversion conversion)
      throws Conversion.Impossible {
    List<Term> oldColumns = before.storedColumns(input);
    List<String> old = equivalence.keysOf(oldColumns);
    List<ColumnType> oldTypes = before.storedLike(input).types;
    List<Term> columns = after.storedColumns(input);
    List<FieldSource> sources = new ArrayList<>();
    Set<String> nulls = new HashSet<>();
    for (int at = 0; at < columns.size(); at++) {
      Term column = columns.get(at);
      String key = equivalence.keyOf(column);
      ColumnType type = after.storedLike(input).types.get(at);
      int place = at < old.size() && old.get(at).equals(key) ? at : old.indexOf(key);
      if (place >= 0 && !Conversion.fits(oldTypes.get(place), type)) {
        throw new Conversion.Impossible(
            "%s was stored as %s, which %s cannot hold"
                .formatted(column.label(), oldTypes.get(place).text, type.text));
      } else if (place >= 0) {
        sources.add(FieldSource.copy(place));
        if (!oldTypes.get(place).text.equals(type.text)) {
          conversion.exactly(column.label() + " becomes " + type.text);
        }
      } else if (type.time == ColumnType.TimeAttribute.PROCESSING_TIME) {
        // Flink reads the clock where the column is used, and stores nothing for it.
        sources.add(FieldSource.NULL);
      } else {
        Optional<FieldSource> fill =
            retracted.apply(column).filter(value -> value == FieldSource.NULL || type.isNumber());
        sources.add(added(after, input, at, fill, equivalence, conversion));
        if (sources.get(at) == FieldSource.NULL) {
          nulls.add(key);
        }
      }
    }
    List<String> kept = equivalence.keysOf(columns);
    oldColumns.stream()
        .filter(column -> !kept.contains(equivalence.keyOf(column)))
        .forEach(column -> conversion.exactly(column.label() + " is no longer stored"));
    boolean moved = !FieldSource.areIdentity(sources, old.size());
    if (moved && conversion.notes.isEmpty()) {
      conversion.exactly("its stored columns change places");
    }
    if (moved || !textsOf(oldTypes).equals(textsOf(after.storedLike(input).types))) {
      conversion.migration.setRows(input, sources);
    }
    return nulls;
  }

  /** An old row must hold what its retraction will, unless that finds it by a key. */
  private static FieldSource added(
      PlannedOperator operator,
      int input,
      int place,
      Optional<FieldSource> retracted,
      Equivalence equivalence,
      Conversion conversion)
      throws Conversion.Impossible {
    String name = operator.inputs().get(input).columns().get(place).label();
    boolean join = operator.inputs().size() > 1;
    boolean updating = operator.inputs().get(input).isUpdating();
    FieldSource fill = updating ? retracted.orElse(FieldSource.NULL) : FieldSource.NULL;
    boolean differs = updating && retracted.isEmpty();
    if (differs && !operator.findsRowsByKey(input)) {
      throw new Conversion.Impossible(
          "a retraction with a value for " + name + " would not find the old row that has none");
    }
    // A join and a materializer pass the retraction itself on, and not the row that they hold.
    boolean passesItOn = operator.kind() == Kind.JOIN || operator.kind() == Kind.MATERIALIZE;
    if (differs
        && passesItOn
        && operator.sinks().stream()
            .anyMatch(sink -> !sink.hasTable() || sink.table().primaryKey().isEmpty())) {
      throw new Conversion.Impossible(
          "a sink without a key would get retractions with a value for "
              + name
              + ", for rows that had none");
    }
    ColumnType type = operator.storedLike(input).types.get(place);
    if (type.time == ColumnType.TimeAttribute.EVENT_TIME
        || (fill == FieldSource.NULL && !type.isNullable())) {
      throw new Conversion.Impossible("old rows have no " + name + ", which cannot be NULL");
    }
    // An outer join's rows without a partner have NULL, and not the zero.
    if (!(differs && passesItOn) && !(join && fill == FieldSource.ZERO)) {
      conversion.filled.put(equivalence.keyOf(operator.passedColumns(input).get(place)), fill);
    }
    conversion.blank.add(operator.passedColumns(input).get(place));
    conversion.approximately(
        name + " is " + (fill == FieldSource.NULL ? "NULL" : "0") + " in old rows");
    return fill;
  }

  private static List<String> textsOf(List<ColumnType> types) {
    return types.stream().map(type -> type.text).toList();
  }
}
