description: >-
  Splits app logs into five topics, exactly once: starts, pages, displays, actions and errors. It
  corrects common.is_new from each device's first day. Logs that it cannot use go to a dead-letter
  topic.

# Readers see rows at each checkpoint.
settings: {checkpointIntervalMs: 10000, minPauseBetweenCheckpointsMs: 1000}

parameters:
  bootstrap_servers:
    type: string
    pattern: '\S+'
    description: The Kafka brokers, as host:port,host:port.
  source_topic:
    type: string
    pattern: &topic '[A-Za-z0-9._-]{1,249}'
    description: The topic with the JSON logs.
  start_topic:
    type: string
    pattern: *topic
    description: The topic for logs with start.
  page_topic:
    type: string
    pattern: *topic
    description: The topic for logs with page.
  display_topic:
    type: string
    pattern: *topic
    description: The topic for the elements of displays.
  action_topic:
    type: string
    pattern: *topic
    description: The topic for the elements of actions.
  error_topic:
    type: string
    pattern: *topic
    description: The topic for logs with err.
  dead_letter_topic:
    type: string
    pattern: *topic
    description: The topic for messages that cannot be used.
  transactional_id_prefix:
    type: string
    pattern: '[A-Za-z0-9._-]{1,200}'
    description: >-
      Starts the sinks' transactional ids. No other job on these brokers may use it, or each aborts the
      other's writes.
  transaction_timeout_ms:
    type: integer
    pattern: '[1-9][0-9]{3,8}'
    default: 900000
    description: >-
      At most the brokers' transaction.max.timeout.ms, whose default this is. Rows are lost if the job
      fails between a checkpoint and its commit and stays down for longer.
  time_zone:
    type: string
    default: UTC
    description: The zone in which a day begins, such as Asia/Shanghai.
  time_format:
    type: string
    default: auto
    description: >-
      auto (ISO 8601, year-first dates, or epoch numbers of 10 or 13 digits), epoch-seconds, epoch-
      millis, or a pattern such as dd/MM/yyyy HH:mm:ss.
  state_ttl:
    type: duration
    pattern: '[1-9].*'
    default: 365 d
    description: A device that is silent for this long is forgotten, and its next is_new is believed.
  consumer_group:
    type: string
    pattern: '\S+'
    default: weir-log-split
    description: The group to which offsets are reported, for lag monitoring.
  startup_mode:
    type: string
    pattern: earliest-offset|latest-offset|group-offsets
    default: earliest-offset
    description: Where to read from when no snapshot is restored. latest-offset skips what is there.
  max_message_bytes:
    type: integer
    pattern: '[1-9][0-9]{0,7}'
    default: 100000
    description: >-
      Larger messages are dead letters. A result can be several times its messages, and must fit its
      topic.
  kafka_options:
    type: options
    default: {}
    description: Further options for all Kafka tables, such as those for MSK IAM.
