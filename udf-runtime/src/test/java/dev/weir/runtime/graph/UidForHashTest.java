package dev.weir.runtime.graph;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamGraphHasherV2;

class UidForHashTest {
  @Property(seed = "5", tries = 100)
  void flinkHashesTheUidToTheIdAskedFor(@ForAll long high, @ForAll long low) {
    String id = "%016x%016x".formatted(high, low);
    StreamExecutionEnvironment flink = new StreamExecutionEnvironment();
    flink.fromSequence(0, 1).uid(UidForHash.of(id)).print().uid("sink");
    StreamGraph graph = flink.getStreamGraph();

    byte[] hash =
        new StreamGraphHasherV2()
            .traverseStreamGraphAndGenerateHashes(graph)
            .get(graph.getSourceIDs().iterator().next());

    assertThat(HexFormat.of().formatHex(hash)).isEqualTo(id);
  }
}
