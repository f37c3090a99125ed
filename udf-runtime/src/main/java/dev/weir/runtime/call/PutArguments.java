package dev.weir.runtime.call;

import static java.util.stream.Collectors.toList;

import java.util.List;
import java.util.Optional;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.functions.FunctionDefinition;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.inference.ArgumentCount;
import org.apache.flink.table.types.inference.CallContext;
import org.apache.flink.table.types.inference.ConstantArgumentCount;
import org.apache.flink.table.types.inference.InputTypeStrategy;
import org.apache.flink.table.types.inference.Signature;
import org.apache.flink.table.types.logical.LogicalTypeRoot;
import org.apache.flink.table.types.utils.DataTypeUtils;

/** Takes a table, then pairs of a name and a value, each in Flink's internal form. */
final class PutArguments implements InputTypeStrategy {
  @Override
  public ArgumentCount getArgumentCount() {
    return ConstantArgumentCount.from(3);
  }

  @Override
  public Optional<List<DataType>> inferInputTypes(CallContext call, boolean throwOnFailure) {
    List<DataType> types = call.getArgumentDataTypes();
    if (types.size() % 2 == 0) {
      return call.fail(throwOnFailure, "ddb_put takes a table, then pairs of a name and a value.");
    }
    return Optional.of(internal(types));
  }

  static List<DataType> internal(List<DataType> types) {
    return types.stream()
        .map(type -> type.getLogicalType().is(LogicalTypeRoot.NULL) ? DataTypes.STRING() : type)
        .map(DataTypeUtils::toInternalDataType)
        .collect(toList());
  }

  @Override
  public List<Signature> getExpectedSignatures(FunctionDefinition definition) {
    return List.of(Signature.of(Signature.Argument.of("'table', 'attribute', value, ...")));
  }
}
