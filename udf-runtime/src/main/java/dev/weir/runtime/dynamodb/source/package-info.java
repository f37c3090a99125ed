/**
 * The DynamoDB source: a scan, then the stream.
 *
 * <p>Changes to an item must reach the sink in order, although several subtasks read. So a split
 * starts only when each split before it either was finished by the same subtask, whose rows stay in
 * order, or is in a completed checkpoint, whose barrier has pushed its rows through the sinks.
 * Before a shard come its parent and all the segments of its table's scan.
 */
@NullMarked
package dev.weir.runtime.dynamodb.source;

import org.jspecify.annotations.NullMarked;
