package dev.weir.warehouse.sink;

import static java.util.stream.Collectors.joining;

import dev.weir.warehouse.rule.Action;
import dev.weir.warehouse.rule.BadInput;
import dev.weir.warehouse.rule.Layout;
import dev.weir.warehouse.rule.StoreKind;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.flink.table.data.ArrayData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.types.logical.RowType;
import org.jspecify.annotations.Nullable;

/** A row for the sink. Any query may have made it, so its names are checked again. */
final class Order {
  static final String COLUMNS =
      "action STRING, store STRING, sink_table STRING, row_key STRING, sink_columns STRING,"
          + " sink_pk STRING, sink_extend STRING, row_values MAP<STRING, STRING>";

  private static final int VALUES = 7;

  private final RowData row;

  Order(RowData row) {
    this.row = row;
  }

  static boolean fits(RowType type) {
    return type.getFields().stream()
        .map(field -> field.getName() + " " + field.getType().copy(true).asSummaryString())
        .collect(joining(", "))
        .equals(COLUMNS);
  }

  Action action() {
    return Stream.of(Action.CREATE, Action.UPSERT, Action.DELETE, Action.DROP)
        .filter(action -> action.toString().equals(text(0)))
        .findFirst()
        .orElseThrow(
            () ->
                new BadInput(
                    "An action is create, upsert, delete or drop, not " + BadInput.shown(text(0))));
  }

  /** Equal for rows that may be for the same table. */
  String target() {
    return (text(1) + " " + text(2)).toLowerCase(Locale.ROOT);
  }

  /** Equal for rows with the same layout, and quicker to make. */
  List<String> description() {
    return List.of(text(1), text(2), text(4), text(5), text(6));
  }

  Layout layout(List<StoreKind> stores) {
    StoreKind store =
        StoreKind.named(text(1))
            .filter(stores::contains)
            .orElseThrow(
                () ->
                    new BadInput(
                        "The store " + BadInput.shown(text(1)) + " is not among " + stores));
    return new Layout(store, text(2), text(4), text(5), text(6));
  }

  Map<String, @Nullable String> values() {
    Map<String, @Nullable String> values = new HashMap<>();
    if (!row.isNullAt(VALUES)) {
      ArrayData names = row.getMap(VALUES).keyArray();
      ArrayData texts = row.getMap(VALUES).valueArray();
      for (int i = 0; i < names.size(); i++) {
        values.put(
            names.getString(i).toString(),
            texts.isNullAt(i) ? null : texts.getString(i).toString());
      }
    }
    return values;
  }

  private String text(int column) {
    return row.isNullAt(column) ? "" : row.getString(column).toString();
  }
}
