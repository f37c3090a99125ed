package dev.weir.planner.protocol;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the caller of a plan has read about the real Iceberg tables. The planner reads nothing
 * itself: a plan names the tables that it wants, and the caller may ask again with them.
 *
 * @param tables those that the caller could read, or knows not to exist
 * @param snapshotMillis when the snapshot to restore was taken; null if it is yet to be taken
 * @param rollback whether the new script is an earlier revision that has run before
 */
public record Lake(List<Table> tables, @Nullable Long snapshotMillis, boolean rollback) {
  /** For a caller that has read nothing. */
  public static final Lake UNSEEN = new Lake(List.of(), null, false);

  /**
   * A table of a Glue catalog at AWS's own endpoint.
   *
   * @param account the catalog's glue.id, or null for the job's own account
   * @param region the catalog's client.region, or null for the job's own region
   */
  public record Address(
      @Nullable String account, @Nullable String region, String database, String name) {}

  /**
   * A table as it is.
   *
   * @param metadata its metadata.json without the snapshots and the logs; null if it does not exist
   * @param snapshotsSince the time of its oldest snapshot, or 0 if none has been expired
   * @param metadataSince the time of the oldest metadata file in its log, or else of its own
   */
  public record Table(
      Address address, @Nullable String metadata, long snapshotsSince, long metadataSince) {}
}
