package dev.weir.runtime.function;

import java.util.Optional;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.api.ValidationException;
import org.apache.flink.table.catalog.DataTypeFactory;
import org.apache.flink.table.functions.ScalarFunction;
import org.apache.flink.table.types.inference.CallContext;
import org.apache.flink.table.types.inference.InputTypeStrategies;
import org.apache.flink.table.types.inference.TypeInference;
import org.jspecify.annotations.Nullable;

/**
 * {@code try_time_millis(text, format, zone)}: a time as milliseconds since 1970, or NULL. The zone
 * is for times that name none. The format and the zone are literals, so that a plan checks them.
 */
public final class TryTimeMillis extends ScalarFunction {
  private static final long serialVersionUID = 1L;

  private transient @Nullable TimeFormat last;

  public @Nullable Long eval(@Nullable String text, String format, String zone) {
    return text == null ? null : use(format, zone).read(text);
  }

  private TimeFormat use(String format, String zone) {
    if (last == null || !last.is(format, zone)) {
      last = new TimeFormat(format, zone);
    }
    return last;
  }

  @Override
  public TypeInference getTypeInference(DataTypeFactory types) {
    return TypeInference.newBuilder()
        .inputTypeStrategy(
            InputTypeStrategies.explicitSequence(
                DataTypes.STRING(), DataTypes.STRING(), DataTypes.STRING()))
        .outputTypeStrategy(
            call -> {
              try {
                use(literal(call, 1), literal(call, 2));
              } catch (IllegalArgumentException e) {
                throw new ValidationException("Cannot read times: " + e.getMessage());
              }
              return Optional.of(DataTypes.BIGINT());
            })
        .build();
  }

  private static String literal(CallContext call, int position) {
    return Optional.of(position)
        .filter(call::isArgumentLiteral)
        .flatMap(at -> call.getArgumentValue(at, String.class))
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "the format and the zone of try_time_millis must be literals."));
  }
}
