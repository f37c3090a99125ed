SET 'table.exec.state.ttl' = '${state_ttl}';
SET 'table.exec.source.idle-timeout' = '${idle_timeout}';
SET 'table.local-time-zone' = 'UTC';
-- Stamped with its event time, an old row would be past the topic's retention as it arrives.
SET 'table.exec.sink.rowtime-inserter' = 'DISABLED';
SET 'table.exec.mini-batch.enabled' = '${mini_batch}';
SET 'table.exec.mini-batch.allow-latency' = '${mini_batch_latency}';
SET 'table.exec.mini-batch.size' = '${mini_batch_size}';

-- source_kind picks one of the next two tables. The other is never opened.
-- The watermark only makes event_time a time attribute: no event is too late here.
CREATE TEMPORARY TABLE messages (
  payload BYTES,
  source_partition INT METADATA FROM 'partition' VIRTUAL,
  source_offset BIGINT METADATA FROM 'offset' VIRTUAL,
  event_time AS COALESCE(TO_TIMESTAMP_LTZ(try_time_millis(
    json_field(payload, 'event_time'), '${time_format}', '${time_zone}'), 3), TO_TIMESTAMP_LTZ(0, 3)),
  WATERMARK FOR event_time AS event_time
) WITH (
  'connector' = 'kafka',
  'topic' = '${source}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'properties.group.id' = '${consumer_group}',
  'properties.isolation.level' = 'read_committed',
  'scan.startup.mode' = '${startup_mode}',
  'value.format' = 'raw',
  ${kafka_options}
);

CREATE TEMPORARY TABLE records (
  payload BYTES,
  line_text STRING,
  line_number BIGINT,
  problem STRING,
  event_time AS COALESCE(TO_TIMESTAMP_LTZ(try_time_millis(
    json_field(payload, 'event_time'), '${time_format}', '${time_zone}'), 3), TO_TIMESTAMP_LTZ(0, 3)),
  WATERMARK FOR event_time AS event_time
) WITH (
  'connector' = 'weir-file',
  'path' = '${source}',
  'columns' = '${file_columns}',
  'encoding' = '${file_encoding}',
  'check-interval' = '${file_check_interval}'
);

CREATE TEMPORARY TABLE latest (
  arrival STRING,
  user_id STRING,
  action STRING,
  product_id STRING,
  event_time TIMESTAMP_LTZ(3),
  PRIMARY KEY (user_id) NOT ENFORCED
) WITH (
  'connector' = 'upsert-kafka',
  'topic' = '${sink_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'sink.delivery-guarantee' = 'at-least-once',
  'key.format' = 'json',
  'value.format' = 'json',
  'value.json.timestamp-format.standard' = 'ISO-8601',
  ${kafka_options}
);

-- The value is the message's own bytes, so a dead letter can be mended and sent again.
CREATE TEMPORARY TABLE dead_letters (
  payload BYTES,
  headers MAP<STRING, BYTES> METADATA
) WITH (
  'connector' = 'kafka',
  'topic' = '${dead_letter_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'properties.compression.type' = 'gzip',
  'properties.max.request.size' = '33554432',
  'sink.delivery-guarantee' = 'at-least-once',
  'format' = 'raw',
  ${kafka_options}
);

CREATE TEMPORARY VIEW from_kafka AS
SELECT payload, event_time, payload AS original, CAST(NULL AS STRING) AS unreadable,
  MAP['source_topic', CAST('${source}' AS STRING),
      'source_partition', CAST(source_partition AS STRING),
      'source_offset', CAST(source_offset AS STRING)] AS place
FROM messages;

CREATE TEMPORARY VIEW from_file AS
SELECT payload, event_time, CAST(line_text AS BYTES) AS original, problem AS unreadable,
  MAP['source_file', CAST('${source}' AS STRING), 'source_line', CAST(line_number AS STRING)] AS place
FROM records;

CREATE TEMPORARY VIEW events AS
SELECT event_time, original, place,
  json_field(payload, 'arrival') AS arrival,
  json_field(payload, 'user_id') AS user_id,
  json_field(payload, 'action') AS action,
  json_field(payload, 'product_id') AS product_id,
  COALESCE(unreadable, json_problem(payload, ${max_message_bytes}), CASE
    WHEN COALESCE(TRIM(json_field(payload, 'user_id')), '') = '' THEN 'user_id is missing'
    WHEN COALESCE(TRIM(json_field(payload, 'event_time')), '') = '' THEN 'event_time is missing'
    WHEN try_time_millis(json_field(payload, 'event_time'), '${time_format}', '${time_zone}') IS NULL
      THEN 'event_time is not a time in the time_format ${time_format}: ' || LEFT(json_field(payload, 'event_time'), 60)
  END) AS problem
FROM from_${source_kind};

EXECUTE STATEMENT SET
BEGIN
  -- Of two events with one time, the one that is read later stays.
  INSERT INTO latest
  SELECT arrival, user_id, action, product_id, event_time
  FROM (
    SELECT *, ROW_NUMBER() OVER (PARTITION BY user_id ORDER BY event_time DESC) AS recency
    FROM events
    WHERE problem IS NULL
  )
  WHERE recency = 1;

  INSERT INTO dead_letters
  SELECT original, CAST(MAP_UNION(place, MAP['reason', problem]) AS MAP<STRING, BYTES>)
  FROM events
  WHERE problem IS NOT NULL;
END;
