package dev.weir.server.pipeline;

/** What Weir knows of a pipeline's Flink state, which the service does not tell. */
public enum JobState {
  /** No job has run, so an empty start loses nothing. */
  NONE,
  /** A job has run on since the last snapshot, or is running. */
  UNSAVED,
  /** The last job stopped with a snapshot. */
  SAVED
}
