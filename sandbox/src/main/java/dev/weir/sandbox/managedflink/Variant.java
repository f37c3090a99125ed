package dev.weir.sandbox.managedflink;

/**
 * A way in which the service may behave, where its sources leave that open. Each is off until asked
 * for.
 */
public enum Variant {
  /** After a job fails to start, the application stays STARTING or UPDATING until it is forced. */
  HANGS_AFTER_A_FAILED_START,
  /** The snapshot that an update takes of the old job bears the new version. */
  LABELS_AN_UPDATES_SNAPSHOT_AS_NEW,
  /** A running job is snapshotted before a VPC or a log stream is added or removed. */
  SNAPSHOTS_BEFORE_AN_ATTACHMENT,
  /** A rollback leaves the status ROLLED_BACK, though the job runs. */
  SHOWS_ROLLED_BACK,
  /** A long error is cut off at its end, where the root cause is. */
  CUTS_OFF_THE_ROOT_CAUSE,
  /**
   * An update with state fails past any operator's max parallelism, even if that one is not scaled.
   */
  FAILS_PAST_THE_LOWEST_MAX_PARALLELISM,
  /** An application stays DELETING for as long as this is on, and not just for a moment. */
  DELETES_SLOWLY
}
