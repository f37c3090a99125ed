# A folder, seen from this file, or the name of one of "weir templates".
template: ../templates/NAME

parameters:
  source_topic: raw-events
  sink_topic: NAME

settings:
  parallelism: 1
  # A deploy waits for the first checkpoint. Production is better off with the default, 60000.
  checkpointIntervalMs: 3000
  minPauseBetweenCheckpointsMs: 1000
