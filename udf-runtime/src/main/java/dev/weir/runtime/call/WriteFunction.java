package dev.weir.runtime.call;

import static java.util.stream.Collectors.toList;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.inference.ArgumentTypeStrategy;
import org.apache.flink.table.types.inference.InputTypeStrategies;
import org.apache.flink.table.types.inference.InputTypeStrategy;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.utils.DataTypeUtils;

/** The signatures of {@code ddb_write} and {@code ddb_put}. */
public enum WriteFunction {
  DDB_WRITE,
  DDB_PUT;

  private static final List<String> CLICK_ARGUMENTS =
      List.of("fingerprint", "click_time", "user_id", "click_id", "click_id_name", "utm_params");
  private static final List<String> CLICK_ATTRIBUTES =
      List.of("fingerprint", "click_time", "user_id", "click_id", "click_id_name", "utm_json");

  public static Optional<WriteFunction> calledAt(Statement sql, int index) {
    return Stream.of(values())
        .filter(function -> sql.callsAt(index, function.sqlName()))
        .findFirst();
  }

  public static boolean isCalledIn(Statement sql) {
    return Stream.of(values()).anyMatch(function -> sql.calls(function.sqlName()));
  }

  public String sqlName() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The name of its {@link PackArguments} twin. */
  public String packName() {
    return "weir_pack_" + sqlName();
  }

  InputTypeStrategy inputTypes() {
    return this == DDB_PUT ? new PutArguments() : InputTypeStrategies.or(click(5), click(6));
  }

  private static InputTypeStrategy click(int count) {
    List<ArgumentTypeStrategy> types =
        clickTypes(count).stream().map(InputTypeStrategies::explicit).collect(toList());
    return InputTypeStrategies.sequence(CLICK_ARGUMENTS.subList(0, count), types);
  }

  private static List<DataType> clickTypes(int count) {
    DataType text = DataTypes.STRING();
    return Stream.of(text, DataTypes.BIGINT(), text, text, text, DataTypes.MAP(text, text))
        .limit(count)
        .map(DataTypeUtils::toInternalDataType)
        .collect(toList());
  }

  /** The types as which the function takes arguments of the given types. */
  List<DataType> parameterTypes(List<DataType> given) {
    return this == DDB_PUT ? PutArguments.internal(given) : clickTypes(given.size());
  }

  /**
   * How one call's arguments make an item.
   *
   * @param literalAt gives the argument at an index if it is a string literal
   */
  public ItemLayout layout(
      List<LogicalType> types, IntFunction<Optional<String>> literalAt, OperatorConfig config) {
    List<ItemLayout.Attribute> attributes = new ArrayList<>();
    if (this == DDB_WRITE) {
      for (int i = 0; i < types.size(); i++) {
        attributes.add(new ItemLayout.Attribute(CLICK_ATTRIBUTES.get(i), i, types.get(i)));
      }
      return new ItemLayout(
          config.tableName(),
          attributes,
          CLICK_ATTRIBUTES.subList(0, 2),
          ItemLayout.Empty.LEAVE_OUT);
    }
    Set<String> names = new HashSet<>();
    for (int i = 1; i < types.size(); i += 2) {
      String name = literal(literalAt, i, "an attribute's name");
      if (!names.add(name)) {
        throw new SqlException("ddb_put names the attribute " + name + " twice.");
      }
      attributes.add(new ItemLayout.Attribute(name, i + 1, types.get(i + 1)));
    }
    return new ItemLayout(
        literal(literalAt, 0, "the table's name"), attributes, List.of(), ItemLayout.Empty.KEEP);
  }

  private static String literal(IntFunction<Optional<String>> literalAt, int index, String what) {
    return literalAt
        .apply(index)
        .filter(text -> !text.isEmpty())
        .orElseThrow(
            () ->
                new SqlException(
                    "Argument "
                        + (index + 1)
                        + " of ddb_put is "
                        + what
                        + ", so it must be a string literal that is not empty."));
  }
}
