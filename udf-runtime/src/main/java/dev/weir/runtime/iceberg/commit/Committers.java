package dev.weir.runtime.iceberg.commit;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.graph.NamedJob;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.flink.runtime.jobgraph.OperatorID;
import org.apache.flink.streaming.api.graph.StreamEdge;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamGraphHasherV2;
import org.apache.flink.streaming.api.graph.StreamNode;
import org.apache.flink.streaming.api.operators.SimpleOperatorFactory;
import org.apache.flink.streaming.api.operators.StreamOperator;
import org.apache.flink.streaming.runtime.partitioner.GlobalPartitioner;
import org.apache.iceberg.Table;

/**
 * Puts Weir's committer in the place of Iceberg's, after the operators have their ids.
 *
 * <p>Iceberg gives its committer a max parallelism of 1, which stops Managed Flink from scaling the
 * whole job. Weir's has none set. But Flink takes the value from the snapshot that it restores, so
 * state that once had 1 keeps it. A hand-over ends that: for one deploy the committer starts empty
 * under a second id, while a {@link HandOverDrain} takes the old state. Outside a hand-over the
 * committer also reads that second id, which brings its state back.
 */
public final class Committers {
  private static final String STOCK = "org.apache.iceberg.flink.sink.IcebergFilesCommitter";
  private static final int UNSET = -1;

  private Committers() {}

  /**
   * What a sink must give FlinkSink as snapshot properties, which is its only way to pass anything
   * on to its committer. Weir's takes them out again.
   *
   * @param options Weir's own options of the table
   */
  public static Map<String, String> propertiesFor(Table table, Map<String, String> options) {
    Map<String, String> properties = new HashMap<>(options);
    properties.put(Destination.TABLE_NAME, table.name());
    properties.put(Destination.TABLE_LOCATION, table.location());
    return properties;
  }

  /** Refuses what {@link #install} would, and leaves the graph as it is. */
  public static void check(NamedJob job) {
    committersFor(job);
  }

  /** A second call changes nothing. */
  public static void install(NamedJob job) {
    StreamGraph graph = job.graph();
    for (Map.Entry<StreamNode, FilesCommitter> committer : committersFor(job).entrySet()) {
      StreamNode node = committer.getKey();
      Destination destination = committer.getValue().destination();
      replace(node, committer.getValue());

      String ownUid = node.getTransformationUID();
      graph.setTransformationUID(node.getId(), "weir-hand-over-" + destination.operatorId);
      // What has finished must stay under the ids that a snapshot says so of, and it scales
      // nothing.
      if (destination.settings.handsOver() && !job.finishes(node)) {
        StreamNode drain = graph.getTargetVertex(node.getOutEdges().get(0));
        replace(drain, new HandOverDrain(destination));
        graph.setTransformationUID(drain.getId(), "weir-drain-" + destination.operatorId);
        drain.setUserHash(destination.operatorId);
      } else {
        node.setUserHash(idOf(node, hashes(graph)));
        graph.setTransformationUID(node.getId(), ownUid);
      }
    }
  }

  private static Map<StreamNode, FilesCommitter> committersFor(NamedJob job) {
    StreamGraph graph = job.graph();
    // Of the sinks into one table, upkeep goes to one that runs on.
    List<StreamNode> nodes =
        graph.getStreamNodes().stream()
            .filter(Committers::isStock)
            .sorted(Comparator.comparing(job::finishes).thenComparing(StreamNode::getId))
            .collect(toList());
    if (nodes.isEmpty()) {
      return Map.of();
    }
    Map<Integer, byte[]> hashes = hashes(graph);
    // Unlike its name, a table's location is the same through every catalog.
    Map<String, SharedUpkeep> byLocation = new HashMap<>();
    Map<StreamNode, Supplier<FilesCommitter>> waiting = new LinkedHashMap<>();
    for (StreamNode node : nodes) {
      Destination destination =
          new Destination(new Reflected(node.getOperator()), idOf(node, hashes));
      SharedUpkeep upkeep =
          byLocation.computeIfAbsent(
              destination.tableLocation, key -> new SharedUpkeep(destination.tableName));
      upkeep.add(destination);
      waiting.put(node, () -> new FilesCommitter(destination, upkeep.of(destination)));
    }
    Map<StreamNode, FilesCommitter> committers = new LinkedHashMap<>();
    waiting.forEach((node, committer) -> committers.put(node, committer.get()));
    return committers;
  }

  private static void replace(StreamNode node, StreamOperator<Void> operator) {
    Reflected fields = new Reflected(node);
    fields.set("operatorFactory", SimpleOperatorFactory.of(operator));
    fields.set("maxParallelism", UNSET);
    for (StreamEdge edge : node.getInEdges()) {
      edge.setPartitioner(new GlobalPartitioner<>());
      // A barrier that overtook a writer's result would leave it out of the checkpoint it is for.
      edge.setSupportsUnalignedCheckpoints(false);
    }
  }

  private static boolean isStock(StreamNode node) {
    return node.getOperatorFactory() instanceof SimpleOperatorFactory
        && node.getOperator().getClass().getName().equals(STOCK);
  }

  private static Map<Integer, byte[]> hashes(StreamGraph graph) {
    return new StreamGraphHasherV2().traverseStreamGraphAndGenerateHashes(graph);
  }

  private static String idOf(StreamNode node, Map<Integer, byte[]> hashes) {
    return new OperatorID(requireNonNull(hashes.get(node.getId()))).toHexString();
  }
}
