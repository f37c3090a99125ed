package dev.weir.runtime.dynamodb.sink;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.operator.StoreException;
import dev.weir.runtime.operator.Write;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.types.logical.RowType;

class RowEncoderTest {
  @Property(tries = 500, seed = "6")
  void aDamagedItemIsEitherAWriteOrRefusedWithoutQuotingItsValues(@ForAll long seed) {
    Random random = new Random(seed);
    StringBuilder json =
        new StringBuilder(
            "{\"id\":{\"N\":\"1\"},\"b\":{\"B\":\"AP8=\"},\"m\":{\"M\":{\"s\":{\"S\":\"private\"}}}}");
    json.setCharAt(random.nextInt(json.length()), "{}[]\":,\\ x1".charAt(random.nextInt(11)));
    RowEncoder encoder =
        new RowEncoder(
            new SinkDefinition("t", RowType.of(), List.of(), SinkDefinition.OnUnwritable.FAIL),
            RowFormat.COLUMNS_AND_ITEM,
            List.of("id"));

    try {
      Write write = encoder.encode(GenericRowData.of(StringData.fromString(json.toString())));
      assertThat(write.keys().size() + write.values().size()).isEqualTo(3);
    } catch (StoreException e) {
      assertThat(e).hasMessageContaining("is not DynamoDB JSON").hasMessageNotContaining("private");
    }
  }
}
