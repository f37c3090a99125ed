package org.apache.iceberg.flink.sink;

import dev.weir.runtime.flink.Hidden;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamNode;
import org.apache.flink.streaming.api.operators.SimpleOperatorFactory;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Table;
import org.apache.iceberg.flink.TableLoader;
import org.jspecify.annotations.NullMarked;

/**
 * Iceberg's committer, mended for a restore from a snapshot that is not its last state. Iceberg's
 * own then commits nothing until its checkpoints pass the last one that the old job committed. Both
 * keep the same state. Only this package can extend it.
 */
@NullMarked
public final class WeirFilesCommitter extends IcebergFilesCommitter {
  private static final long serialVersionUID = 1L;
  private static final String COMMITTED = "maxCommittedCheckpointId";

  private WeirFilesCommitter(Hidden stock) {
    super(
        stock.field("tableLoader").as(TableLoader.class),
        stock.field("replacePartitions").isTrue(),
        stock.field("snapshotProperties").entries().entrySet().stream()
            .collect(Collectors.toMap(Map.Entry::getKey, entry -> entry.getValue().toString())),
        stock.field("workerPoolSize").number(),
        stock.field("branch").toString(),
        stock.field("spec").as(PartitionSpec.class));
    setChainingStrategy(stock.as(IcebergFilesCommitter.class).getChainingStrategy());
  }

  /** Puts one in the place of each of Iceberg's own. */
  public static void install(StreamGraph graph) {
    for (StreamNode node : graph.getStreamNodes()) {
      if (node.getOperatorFactory() instanceof SimpleOperatorFactory
          && node.getOperator().getClass() == IcebergFilesCommitter.class) {
        new Hidden(node.getOperatorFactory())
            .set("operator", new WeirFilesCommitter(new Hidden(node.getOperator())));
      }
    }
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    super.initializeState(context);
    Hidden self = new Hidden(this);
    long restored = context.getRestoredCheckpointId().orElse(Long.MAX_VALUE);
    if (self.field(COMMITTED).as(Long.class) <= restored) {
      return;
    }
    self.set(COMMITTED, restored);
    String job = self.field("flinkJobId").toString();
    if (self.field("jobIdState").call("get").list().get(0).toString().equals(job)) {
      // Under the old job's id, a restart before the first commit would take that job's number for
      // its own, and drop the files that wait. An empty commit puts the right number on top.
      self.field("table")
          .as(Table.class)
          .newAppend()
          .set("flink.job-id", job)
          .set("flink.operator-id", self.field("operatorUniqueId").toString())
          .set("flink.max-committed-checkpoint-id", String.valueOf(restored))
          .toBranch(self.field("branch").toString())
          .commit();
    }
  }
}
