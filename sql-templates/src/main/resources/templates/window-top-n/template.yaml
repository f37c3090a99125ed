description: >-
  Counts the messages of each item in tumbling or hopping windows of event time, and writes the top N of
  each window to an upsert-kafka topic. Late messages go to a dead-letter topic.

parameters:
  bootstrap_servers:
    type: string
    pattern: '\S+'
    description: The Kafka brokers, as host:port,host:port.
  source_topic:
    type: string
    pattern: &topic '[A-Za-z0-9._-]{1,249}'
    description: The topic with the events, as JSON objects.
  sink_topic:
    type: string
    pattern: *topic
    description: The topic for the ranks, keyed by window and rank.
  dead_letter_topic:
    type: string
    pattern: *topic
    description: The topic for messages that are late or cannot be used.
  window_size:
    type: integer
    pattern: '[1-9][0-9]{0,2}'
    description: How long a window is, in window_unit. A multiple of window_slide.
  window_slide:
    type: integer
    pattern: '[1-9][0-9]{0,2}'
    description: >-
      How often a window starts, in window_unit. For tumbling windows, the same as window_size.
  window_unit:
    type: string
    pattern: SECOND|MINUTE|HOUR|DAY
    default: MINUTE
    description: The unit of both. Windows are aligned to UTC.
  top_n:
    type: integer
    pattern: '[1-9][0-9]{0,7}'
    default: 3
    description: How many items each window gives at most.
  item_field:
    type: string
    pattern: '.+'
    default: item_id
    description: The field with the item to count.
  time_field:
    type: string
    pattern: '.+'
    default: event_time
    description: The field with the event's own time.
  state_ttl:
    type: duration
    pattern: '[1-9].*'
    default: 365 d
    description: How long a quiet partition's newest time is remembered. Windows do not depend on it.
  time_format:
    type: string
    default: auto
    description: >-
      auto (ISO 8601, year-first dates, or epoch numbers of 10 or 13 digits), epoch-seconds, epoch-
      millis, or a pattern such as dd/MM/yyyy HH:mm:ss.
  time_zone:
    type: string
    default: UTC
    description: The zone of times that name none, such as Asia/Shanghai.
  max_delay_seconds:
    type: integer
    pattern: '[1-9][0-9]{0,7}'
    default: 60
    description: >-
      A message this far behind the newest time of its partition, or further, is late. Results wait as
      long.
  max_ahead_seconds:
    type: integer
    pattern: '[1-9][0-9]{0,7}'
    default: 60
    description: >-
      A message whose time is further ahead of its Kafka timestamp is a dead letter, so that one wrong
      clock cannot make all the others late.
  idle_timeout:
    type: duration
    default: 1 min
    description: After this long without a message, a partition no longer holds the others back.
  consumer_group:
    type: string
    pattern: '\S+'
    default: weir-window-top-n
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
