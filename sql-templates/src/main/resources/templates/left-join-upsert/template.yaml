description: >-
  Joins each left message to the right message with its key, into an upsert-kafka topic. A left row
  comes out at once, padded with NULLs, and is replaced when its partner arrives.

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
    description: The topic for joined rows, keyed by left_id. Compact it.
  dead_letter_topic:
    type: string
    pattern: *topic
    description: The topic for messages that cannot be used.
  left_id_field:
    type: string
    pattern: '.+'
    default: id
    description: The field that identifies a left message. A later one with the same id replaces it.
  left_key_field:
    type: string
    pattern: '.+'
    default: id
    description: The field of a left message to join on. Without it, the row stays padded.
  right_key_field:
    type: string
    pattern: '.+'
    default: id
    description: The field of a right message to join on. A later one with the same key replaces it.
  state_ttl:
    type: duration
    pattern: '[1-9].*'
    default: 24 h
    description: How long each side waits for the other. Partners that arrive further apart do not meet.
  consumer_group:
    type: string
    pattern: '\S+'
    default: weir-left-join-upsert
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
