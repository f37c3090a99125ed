package dev.weir.runtime.dynamodb;

import dev.weir.runtime.operator.OperatorConfig;
import java.io.Serializable;
import java.util.Map;
import java.util.TreeMap;

/** Where a connector finds DynamoDB: by its table's options, and else by the job's settings. */
public final class ConnectionSettings implements Serializable {
  private static final long serialVersionUID = 1L;

  private final TreeMap<String, String> own;
  private OperatorConfig config;

  /** The table's own settings have the names of the job's. A wrong one is refused at once. */
  public ConnectionSettings(Map<String, String> own) {
    this.own = new TreeMap<>(own);
    // What holds in a job that Weir's runner does not start.
    String region = System.getenv("AWS_REGION");
    config =
        over(new OperatorConfig(region == null ? Map.of() : Map.of(OperatorConfig.REGION, region)));
  }

  /** The settings cannot come through Flink's configuration, where Managed Flink forbids them. */
  public void adopt(OperatorConfig job) {
    config = over(job);
  }

  public OperatorConfig config() {
    return config;
  }

  private OperatorConfig over(OperatorConfig base) {
    // The job's endpoint for streams belongs to the job's DynamoDB, and this table may have
    // another.
    boolean elsewhere =
        own.containsKey(OperatorConfig.ENDPOINT)
            || !own.getOrDefault(OperatorConfig.REGION, base.region()).equals(base.region());
    OperatorConfig result = elsewhere ? base.without(OperatorConfig.STREAMS_ENDPOINT) : base;
    for (Map.Entry<String, String> setting : own.entrySet()) {
      result = result.with(setting.getKey(), setting.getValue());
    }
    return result;
  }
}
