package dev.weir.runtime.call;

import static java.util.Objects.requireNonNull;

import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.Write;
import dev.weir.runtime.write.TableWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.StringData;
import org.jspecify.annotations.Nullable;

/** One call in the SQL, bound to its open table. */
public final class BoundCall {
  private static final class Field {
    final String name;
    final RowData.FieldGetter getter;
    final ValueReader reader;

    Field(ItemLayout.Attribute attribute) {
      name = attribute.name;
      getter = RowData.createFieldGetter(attribute.type.copy(true), attribute.argument);
      reader = ValueReader.of(attribute.type);
    }

    @Nullable Object read(RowData arguments) {
      return reader.readNullable(getter.getFieldOrNull(arguments));
    }
  }

  private final TableWriter writer;
  private final boolean leavesOutEmpty;
  private final List<String> keyNames;
  private final List<Field> keys = new ArrayList<>();
  private final List<Field> values;

  /** Throws {@link StoreException} when the table's keys do not fit the call. */
  public BoundCall(ItemLayout layout, TableWriter writer) {
    this.writer = writer;
    leavesOutEmpty = layout.empty() == ItemLayout.Empty.LEAVE_OUT;
    Map<String, Field> fields = new LinkedHashMap<>();
    layout.attributes().forEach(attribute -> fields.put(attribute.name, new Field(attribute)));
    keyNames = writer.keysOf(layout.shape());
    keyNames.forEach(name -> keys.add(requireNonNull(fields.remove(name), name)));
    values = List.copyOf(fields.values());
  }

  /** The write for one row's arguments. It shares nothing with them. */
  public Write read(RowData arguments) {
    Map<String, Object> keyValues = new LinkedHashMap<>(4);
    for (Field field : keys) {
      Object value = field.read(arguments);
      if (value != null) {
        keyValues.put(field.name, value);
      }
    }
    Map<String, Object> others = new LinkedHashMap<>();
    for (Field field : values) {
      Object value = field.read(arguments);
      if (value != null && !(leavesOutEmpty && pruneToEmpty(value))) {
        others.put(field.name, value);
      }
    }
    return new Write(keyValues, others);
  }

  private static boolean pruneToEmpty(@Nullable Object value) {
    if (value instanceof Map) {
      Map<?, ?> map = (Map<?, ?>) value;
      map.entrySet().removeIf(entry -> "".equals(entry.getKey()) || pruneToEmpty(entry.getValue()));
      return map.isEmpty();
    }
    return value == null || "".equals(value);
  }

  public Optional<Outcome> refusal(Write write) {
    return writer.refusal(write, keyNames);
  }

  /** What the function returns: the partition key as text, or NULL. */
  public @Nullable StringData result(Write write, Outcome outcome) {
    Object key = write.keys().get(keyNames.get(0));
    return key == null || writer.returnsNull(outcome)
        ? null
        : StringData.fromString(Write.textOf(key));
  }
}
