package dev.weir.runtime.iceberg.commit;

import static java.util.Objects.requireNonNullElse;

import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.apache.iceberg.Snapshot;

/**
 * A committer's life from one start to the next. Within a run, checkpoints are committed in order,
 * so one number says how far it came. A job's id cannot serve for this: it may be used again, and a
 * failover goes back to an earlier checkpoint under the same id.
 */
final class Run {
  private static final String JOB_ID = "flink.job-id";
  private static final String OPERATOR_ID = "flink.operator-id";
  private static final String CHECKPOINT = "flink.max-committed-checkpoint-id";
  private static final String RUN_ID = "weir.run-id";

  final String id;
  final String jobId;
  final String operatorId;

  Run(String id, String jobId, String operatorId) {
    this.id = id;
    this.jobId = jobId;
    this.operatorId = operatorId;
  }

  static Run fresh(String jobId, String operatorId) {
    return new Run(UUID.randomUUID().toString().replace("-", ""), jobId, operatorId);
  }

  /** All that Iceberg's own committer did in a job, which it does not divide into runs. */
  static Run stock(String jobId, String operatorId) {
    return new Run(jobId + "-" + operatorId, jobId, operatorId);
  }

  /** The run that made this snapshot, unless something other than a Flink job did. */
  static Optional<Run> of(Snapshot snapshot) {
    Map<String, String> summary = requireNonNullElse(snapshot.summary(), Map.of());
    String job = summary.get(JOB_ID);
    String operator = summary.get(OPERATOR_ID);
    if (job == null || operator == null || checkpointOf(snapshot) < 0) {
      return Optional.empty();
    }
    String id = summary.get(RUN_ID);
    return Optional.of(id == null ? stock(job, operator) : new Run(id, job, operator));
  }

  /** The checkpoint that this snapshot committed, or a negative number. */
  static long checkpointOf(Snapshot snapshot) {
    try {
      return snapshot.summary() == null
          ? -1
          : Long.parseLong(snapshot.summary().getOrDefault(CHECKPOINT, "-1"));
    } catch (NumberFormatException e) {
      return -1;
    }
  }

  /**
   * The run that commits what Iceberg's committer skipped, from the batch with this file on. The
   * job's own entry in the record is past those checkpoints, and has to stay there.
   */
  Run skippedFrom(String file) {
    return new Run(
        UUID.nameUUIDFromBytes(file.getBytes(StandardCharsets.UTF_8)).toString().replace("-", ""),
        jobId,
        operatorId);
  }

  boolean isStock() {
    return id.equals(stock(jobId, operatorId).id);
  }

  /** Whether Iceberg's own committer would take the two for the same. */
  boolean sharesMarksWith(Run other) {
    return jobId.equals(other.jobId) && operatorId.equals(other.operatorId);
  }

  /** The entries of a snapshot's summary which say that it commits this checkpoint. */
  Map<String, String> mark(long checkpoint) {
    Map<String, String> mark = new HashMap<>();
    mark.put(JOB_ID, jobId);
    mark.put(OPERATOR_ID, operatorId);
    mark.put(CHECKPOINT, Long.toString(checkpoint));
    if (!isStock()) {
      mark.put(RUN_ID, id);
    }
    return mark;
  }
}
