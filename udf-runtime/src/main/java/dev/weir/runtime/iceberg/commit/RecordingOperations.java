package dev.weir.runtime.iceberg.commit;

import dev.weir.runtime.iceberg.ForwardingOperations;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.exceptions.CleanableFailure;
import org.apache.iceberg.exceptions.CommitStateUnknownException;

/**
 * A table's operations for one commit of one run. They put the commit on record in the same swap of
 * the metadata, on whatever base Iceberg's retries end up with. They also refuse the commit if the
 * run's record has moved meanwhile, as when a task that was given up for dead has committed too.
 */
final class RecordingOperations extends ForwardingOperations {
  /**
   * Not a failure that Iceberg cleans up after: the commit that moved the record may be this one.
   */
  static final class RecordMovedException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    RecordMovedException(Run run) {
      super("Another task has committed for the run " + run.id + ".");
    }
  }

  private final Run run;
  private final long committedBefore;
  private final UnaryOperator<CommitRecord> change;

  RecordingOperations(
      TableOperations table, Run run, long committedBefore, UnaryOperator<CommitRecord> change) {
    super(table);
    this.run = run;
    this.committedBefore = committedBefore;
    this.change = change;
  }

  /** The same metadata if the record is as it should be. */
  static TableMetadata withRecord(TableMetadata metadata, UnaryOperator<CommitRecord> change) {
    Map<String, String> before = metadata.properties();
    Map<String, String> after =
        change.apply(new CommitRecord(before).adopt(metadata)).writtenInto(before);
    Set<String> removed = new HashSet<>(before.keySet());
    removed.removeAll(after.keySet());
    after.entrySet().removeAll(before.entrySet());
    return TableMetadata.buildFrom(metadata).removeProperties(removed).setProperties(after).build();
  }

  @Override
  public TableMetadata refresh() {
    return unmoved(catalog.refresh());
  }

  @Override
  public void commit(TableMetadata base, TableMetadata metadata) {
    try {
      catalog.commit(unmoved(base), withRecord(metadata, change));
    } catch (RuntimeException e) {
      // A request that is sent twice can fail on its own first try. If Iceberg has no try left, it
      // would now delete files of the live snapshot.
      if (e instanceof CleanableFailure) {
        unmoved(refreshAfter(e));
      }
      throw e;
    }
  }

  private TableMetadata refreshAfter(RuntimeException failure) {
    try {
      return catalog.refresh();
    } catch (RuntimeException e) {
      CommitStateUnknownException unknown = new CommitStateUnknownException(failure);
      unknown.addSuppressed(e);
      throw unknown;
    }
  }

  private TableMetadata unmoved(TableMetadata metadata) {
    if (new CommitRecord(metadata.properties()).committed(run) > committedBefore) {
      throw new RecordMovedException(run);
    }
    return metadata;
  }
}
