description: >-
  Reads JSON events from Kafka, drops repeats, writes each click id to DynamoDB, and only then sends
  the event on to a Kafka topic and an Iceberg table. Messages that it cannot use go to a
  dead-letter topic.

properties:
  ddb.table.name: ${ddb_table}
  ddb.write.on-error: strict

parameters:
  bootstrap_servers:
    type: string
    pattern: '\S+'
    description: The Kafka brokers, as host:port,host:port.
  source_topic:
    type: string
    pattern: &topic '[A-Za-z0-9._-]{1,249}'
    description: The topic with the JSON events.
  sink_topic:
    type: string
    pattern: *topic
    description: The topic for processed events.
  dead_letter_topic:
    type: string
    pattern: *topic
    description: The topic for messages that cannot be used.
  ddb_table:
    type: string
    pattern: '[A-Za-z0-9._-]{3,255}'
    description: The DynamoDB table, with the keys fingerprint (S) and click_time (N).
  warehouse:
    type: string
    pattern: 's3://\S+'
    description: The Iceberg warehouse, as s3://bucket/prefix.
  iceberg_database:
    type: identifier
    pattern: &glue '[a-z0-9_]{1,252}'
    description: The Glue database. It is created if missing.
  iceberg_table:
    type: identifier
    pattern: *glue
    description: The Iceberg table. It is created if missing.
  consumer_group:
    type: string
    pattern: '\S+'
    default: weir-click-events
    description: The group to which offsets are reported, for lag monitoring.
  startup_mode:
    type: string
    pattern: earliest-offset|latest-offset|group-offsets
    default: earliest-offset
    description: Where to read from when no snapshot is restored. latest-offset skips what is there.
  dedup_ttl:
    type: duration
    default: 24 h
    description: How long an event_id is remembered.
  event_time_field:
    type: string
    pattern: '.+'
    default: event_time
    description: The JSON field with the event's own time.
  max_event_bytes:
    type: integer
    pattern: '[1-9][0-9]*'
    default: 200000
    description: >-
      Larger messages go to the dead-letter topic. A processed event can be five times its message,
      and must fit the sink topic.
  kafka_options:
    type: options
    default: {}
    description: Further options for all three Kafka tables, such as those for MSK IAM.
  catalog_options:
    type: options
    default: {}
    description: Further Iceberg catalog options, such as glue.id for another account's catalog.
  compaction:
    type: boolean
    default: true
    description: Whether the job merges the Iceberg table's small files and removes its delete files.
  delete_old_metadata:
    type: boolean
    default: true
    description: Whether each commit deletes the metadata files before the last 100.
  expire_snapshots_after:
    type: string
    pattern: &age 'off|[1-9][0-9]* ?(s|min|h|d)'
    default: 'off'
    description: >-
      The age, such as 5 d, at which the table's snapshots are deleted, with the files that only they
      need. While it is off, the table's history and storage grow without end.
  remove_orphans_after:
    type: string
    pattern: *age
    default: 'off'
    description: The age, such as 3 d, at which files that belong to no snapshot are deleted.
  table_options:
    type: options
    default: {}
    description: Further options for the Iceberg table, such as write.target-file-size-bytes.
