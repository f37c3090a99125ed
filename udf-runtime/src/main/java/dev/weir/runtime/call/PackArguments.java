package dev.weir.runtime.call;

import java.util.Optional;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.catalog.DataTypeFactory;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.functions.ScalarFunction;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.inference.CallContext;
import org.apache.flink.table.types.inference.TypeInference;
import org.apache.flink.table.types.utils.DataTypeUtils;

/** Stands for a writing function in front of the gate. It only packs the arguments into a row. */
public final class PackArguments extends ScalarFunction {
  private static final long serialVersionUID = 1L;

  private final WriteFunction function;

  public PackArguments(WriteFunction function) {
    this.function = function;
  }

  public RowData eval(Object... arguments) {
    return GenericRowData.of(arguments);
  }

  @Override
  public TypeInference getTypeInference(DataTypeFactory types) {
    return TypeInference.newBuilder()
        .inputTypeStrategy(function.inputTypes())
        .outputTypeStrategy(this::rowOfArguments)
        .build();
  }

  private Optional<DataType> rowOfArguments(CallContext call) {
    DataType[] fields =
        function.parameterTypes(call.getArgumentDataTypes()).stream()
            .map(type -> DataTypeUtils.removeTimeAttribute(type).nullable())
            .toArray(DataType[]::new);
    return Optional.of(DataTypeUtils.toInternalDataType(DataTypes.ROW(fields)));
  }
}
