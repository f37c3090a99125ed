package dev.weir.runtime.migration;

import static java.util.stream.Collectors.toList;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.base.ListSerializer;
import org.apache.flink.api.java.tuple.Tuple;
import org.apache.flink.api.java.typeutils.runtime.TupleSerializer;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.runtime.typeutils.RowDataSerializer;

/**
 * Converts the rows in a stored value, through the lists and tuples that Flink's operators put them
 * in.
 */
final class ValueConverter {
  final TypeSerializer<Object> before;
  final TypeSerializer<Object> after;
  final UnaryOperator<Object> convert;

  @SuppressWarnings("unchecked")
  private ValueConverter(
      TypeSerializer<?> before, TypeSerializer<?> after, UnaryOperator<Object> convert) {
    this.before = (TypeSerializer<Object>) before;
    this.after = (TypeSerializer<Object>) after;
    this.convert = convert;
  }

  static ValueConverter identity(TypeSerializer<?> serializer) {
    return new ValueConverter(serializer, serializer, UnaryOperator.identity());
  }

  static ValueConverter of(TypeSerializer<?> serializer, RowConverter rows) throws IOException {
    if (serializer instanceof RowDataSerializer) {
      UnaryOperator<RowData> row = rows.from((RowDataSerializer) serializer);
      return new ValueConverter(serializer, rows.serializer(), value -> row.apply((RowData) value));
    }
    if (serializer instanceof ListSerializer) {
      ValueConverter element = of(((ListSerializer<?>) serializer).getElementSerializer(), rows);
      return new ValueConverter(
          serializer,
          new ListSerializer<>(element.after),
          list -> ((List<?>) list).stream().map(element.convert).collect(toList()));
    }
    if (serializer instanceof TupleSerializer) {
      TupleSerializer<?> tuples = (TupleSerializer<?>) serializer;
      List<ValueConverter> fields = new ArrayList<>();
      for (TypeSerializer<?> field : tuples.getFieldSerializers()) {
        fields.add(of(field, rows));
      }
      return new ValueConverter(
          serializer,
          new TupleSerializer<>(
              tuples.getTupleClass(),
              fields.stream().map(field -> field.after).toArray(TypeSerializer<?>[]::new)),
          value -> {
            Tuple tuple = (Tuple) value;
            for (int at = 0; at < fields.size(); at++) {
              tuple.setField(fields.get(at).convert.apply(tuple.getField(at)), at);
            }
            return tuple;
          });
    }
    return identity(serializer);
  }

  static boolean holdsRows(TypeSerializer<?> serializer) {
    if (serializer instanceof ListSerializer) {
      return holdsRows(((ListSerializer<?>) serializer).getElementSerializer());
    }
    if (serializer instanceof TupleSerializer) {
      return Stream.of(((TupleSerializer<?>) serializer).getFieldSerializers())
          .anyMatch(ValueConverter::holdsRows);
    }
    return serializer instanceof RowDataSerializer;
  }
}
