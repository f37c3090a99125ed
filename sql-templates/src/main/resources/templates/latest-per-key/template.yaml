description: >-
  Keeps each user's newest event by event time, from a Kafka topic or from a CSV or JSON Lines file, in
  an upsert-kafka topic. Rows that it cannot use go to a dead-letter topic.

parameters:
  bootstrap_servers:
    type: string
    pattern: '\S+'
    description: The Kafka brokers, as host:port,host:port.
  source_kind:
    type: string
    pattern: kafka|file
    default: kafka
    description: What source names.
  source:
    type: string
    pattern: '.+'
    description: The topic with the JSON events, or the file as s3://bucket/key.
  sink_topic:
    type: string
    pattern: &topic '[A-Za-z0-9._-]{1,249}'
    description: The topic for the newest events, keyed by user_id. Compact it.
  dead_letter_topic:
    type: string
    pattern: *topic
    description: The topic for messages that cannot be used.
  state_ttl:
    type: duration
    pattern: '[1-9].*'
    default: 1 h
    description: >-
      How long a user's newest event is remembered. After that, any event replaces it, even an older
      one.
  mini_batch:
    type: boolean
    default: false
    description: Whether to gather events before touching state, which trades delay for speed.
  mini_batch_latency:
    type: duration
    default: 5 s
    description: How much event time a mini-batch spans. A checkpoint ends one too.
  mini_batch_size:
    type: integer
    pattern: '[1-9][0-9]{0,7}'
    default: 1000
    description: How many events a mini-batch holds at most.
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
  file_columns:
    type: string
    default: arrival,user_id,action,product_id,event_time
    description: >-
      The columns that a CSV file's header must name, in the order of a file that has no header.
  file_encoding:
    type: string
    default: UTF-8
    description: The encoding of a file that has no byte-order mark, such as windows-1252.
  file_check_interval:
    type: duration
    default: 1 min
    description: >-
      How often to look for a new version of the file, which is then read whole. With 0 s, the job ends
      after one reading.
  idle_timeout:
    type: duration
    default: 1 min
    description: After this long without a message, a partition no longer holds a mini-batch back.
  consumer_group:
    type: string
    pattern: '\S+'
    default: weir-latest-per-key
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
