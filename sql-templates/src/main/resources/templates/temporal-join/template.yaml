description: >-
  Joins each fact to the version of its key that held at the fact's own time. A fact that has no version
  comes out padded with NULLs.

parameters:
  bootstrap_servers:
    type: string
    pattern: '\S+'
    description: The Kafka brokers, as host:port,host:port.
  fact_topic:
    type: string
    pattern: &topic '[A-Za-z0-9._-]{1,249}'
    description: The topic with the facts, as JSON objects.
  version_topic:
    type: string
    pattern: *topic
    description: >-
      The topic with the versions, as JSON objects. A tombstone ends a key at its Kafka timestamp.
  sink_topic:
    type: string
    pattern: *topic
    description: The topic for joined rows.
  dead_letter_topic:
    type: string
    pattern: *topic
    description: The topic for messages that cannot be used.
  fact_key_field:
    type: string
    pattern: '.+'
    default: id
    description: The field of a fact to join on.
  fact_time_field:
    type: string
    pattern: '.+'
    default: event_time
    description: The field with a fact's own time.
  version_key_field:
    type: string
    pattern: '.+'
    default: id
    description: The field of a version to join on.
  version_time_field:
    type: string
    pattern: '.+'
    default: event_time
    description: The field with the time from which a version holds.
  state_ttl:
    type: duration
    pattern: '[1-9][0-9]* ?(d|days?)'
    default: 365 d
    description: >-
      In days. A key that has had no message for this long loses its versions, and any facts that still
      wait for the watermark.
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
    default: weir-temporal-join
    description: The group to which offsets are reported, for lag monitoring.
  startup_mode:
    type: string
    pattern: earliest-offset|latest-offset|group-offsets
    default: earliest-offset
    description: Where to read facts from when no snapshot is restored. Versions are read from the start.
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
