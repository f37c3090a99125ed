description: >-
  Joins the messages of two topics that have the same key and lie within a span of event time of each
  other. By default, one that finds no partner comes out too, padded with NULLs.

parameters:
  bootstrap_servers:
    type: string
    pattern: '\S+'
    description: The Kafka brokers, as host:port,host:port.
  left_topic:
    type: string
    pattern: &topic '[A-Za-z0-9._-]{1,249}'
    description: The topic with the left side, as JSON objects.
  right_topic:
    type: string
    pattern: *topic
    description: The topic with the right side, as JSON objects.
  sink_topic:
    type: string
    pattern: *topic
    description: The topic for joined rows.
  dead_letter_topic:
    type: string
    pattern: *topic
    description: The topic for messages that cannot be used.
  left_key_field:
    type: string
    pattern: '.+'
    default: id
    description: The field of a left message to join on.
  left_time_field:
    type: string
    pattern: '.+'
    default: event_time
    description: The field with a left message's own time.
  right_key_field:
    type: string
    pattern: '.+'
    default: id
    description: The field of a right message to join on.
  right_time_field:
    type: string
    pattern: '.+'
    default: event_time
    description: The field with a right message's own time.
  before_seconds:
    type: integer
    pattern: '[0-9]{1,8}'
    default: 0
    description: How long before the left message the right one may be. The edge is inside.
  after_seconds:
    type: integer
    pattern: '[0-9]{1,8}'
    default: 900
    description: How long after the left message the right one may be. The edge is inside.
  join_type:
    type: string
    pattern: FULL|LEFT|INNER
    default: FULL
    description: >-
      FULL keeps the rows of both sides that find no partner, LEFT those of the left, INNER none.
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
    default: weir-interval-join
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
