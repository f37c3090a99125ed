package dev.weir.sandbox.dynamodb;

/**
 * What goes wrong with a reader of a table and its stream.
 *
 * @param throttled the share of parallel scans' pages and of stream calls that are throttled
 * @param emptyPages the share of GetRecords calls that give nothing although records are there
 * @param pageSize the most shards that DescribeStream gives at once, and the most records, in tens,
 *     that GetRecords gives
 */
public record ReadFaults(double throttled, double emptyPages, int pageSize) {
  public static final ReadFaults NONE = new ReadFaults(0, 0, 100);
}
