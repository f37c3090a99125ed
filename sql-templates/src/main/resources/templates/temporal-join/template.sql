SET 'table.exec.state.ttl' = '${state_ttl}';
SET 'table.exec.source.idle-timeout' = '${idle_timeout}';
SET 'table.local-time-zone' = 'UTC';

-- What both topics share. They are read as bytes, so that a message that is not JSON can be kept.
CREATE TEMPORARY TABLE messages (
  payload BYTES,
  source_partition INT METADATA FROM 'partition' VIRTUAL,
  source_offset BIGINT METADATA FROM 'offset' VIRTUAL
) WITH (
  'connector' = 'kafka',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'properties.group.id' = '${consumer_group}',
  'properties.isolation.level' = 'read_committed',
  'scan.startup.mode' = '${startup_mode}',
  'value.format' = 'raw',
  ${kafka_options}
);

-- A time that is unreadable or too far ahead does not move the watermark.
CREATE TEMPORARY TABLE fact_messages (
  sent_at TIMESTAMP_LTZ(3) METADATA FROM 'timestamp' VIRTUAL,
  event_time AS COALESCE(TO_TIMESTAMP_LTZ(try_time_millis(
    json_field(payload, '${fact_time_field}'), '${time_format}', '${time_zone}'), 3), TO_TIMESTAMP_LTZ(0, 3)),
  WATERMARK FOR event_time AS CASE
    WHEN event_time > sent_at + INTERVAL '1' SECOND * ${max_ahead_seconds} THEN TO_TIMESTAMP_LTZ(0, 3)
    ELSE event_time - INTERVAL '1' SECOND * ${max_delay_seconds} END
) WITH ('topic' = '${fact_topic}') LIKE messages;

CREATE TEMPORARY TABLE version_messages (
  message_key BYTES,
  sent_at TIMESTAMP_LTZ(3) METADATA FROM 'timestamp' VIRTUAL,
  read_at AS PROCTIME(),
  event_time AS COALESCE(TO_TIMESTAMP_LTZ(try_time_millis(
    json_field(payload, '${version_time_field}'), '${time_format}', '${time_zone}'), 3),
    CASE WHEN payload IS NULL AND message_key IS NOT NULL THEN sent_at END, TO_TIMESTAMP_LTZ(0, 3)),
  WATERMARK FOR event_time AS CASE
    WHEN event_time > sent_at + INTERVAL '1' SECOND * ${max_ahead_seconds} THEN TO_TIMESTAMP_LTZ(0, 3)
    ELSE event_time - INTERVAL '1' SECOND * ${max_delay_seconds} END
) WITH (
  'topic' = '${version_topic}',
  'scan.startup.mode' = 'earliest-offset',
  'key.format' = 'raw',
  'key.fields' = 'message_key',
  'value.fields-include' = 'EXCEPT_KEY'
) LIKE messages;

CREATE TEMPORARY TABLE joined (
  join_key STRING,
  fact_time TIMESTAMP_LTZ(3),
  version_time TIMESTAMP_LTZ(3),
  fact_row STRING,
  version_row STRING,
  late BOOLEAN
) WITH (
  'connector' = 'kafka',
  'topic' = '${sink_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'sink.delivery-guarantee' = 'at-least-once',
  'key.format' = 'raw',
  'key.fields' = 'join_key',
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

CREATE TEMPORARY VIEW facts AS
SELECT *,
  json_field(payload, '${fact_key_field}') AS join_key,
  COALESCE(event_time <= CURRENT_WATERMARK(event_time), FALSE) AS late,
  COALESCE(json_problem(payload, ${max_message_bytes}), CASE
    WHEN COALESCE(TRIM(json_field(payload, '${fact_key_field}')), '') = '' THEN '${fact_key_field} is missing'
    WHEN COALESCE(TRIM(json_field(payload, '${fact_time_field}')), '') = '' THEN '${fact_time_field} is missing'
    WHEN try_time_millis(json_field(payload, '${fact_time_field}'), '${time_format}', '${time_zone}') IS NULL
      THEN '${fact_time_field} is not a time in the time_format ${time_format}: ' || LEFT(json_field(payload, '${fact_time_field}'), 60)
    WHEN event_time > sent_at + INTERVAL '1' SECOND * ${max_ahead_seconds}
      THEN '${fact_time_field} is more than ${max_ahead_seconds} s ahead of the message''s Kafka timestamp'
  END) AS problem
FROM fact_messages;

-- A tombstone is a version with no payload. Its key is text, or a JSON object with the key field.
CREATE TEMPORARY VIEW versions AS
SELECT *,
  CASE WHEN payload IS NULL
    THEN COALESCE(json_field(message_key, '${version_key_field}'), DECODE(message_key, 'UTF-8'))
    ELSE json_field(payload, '${version_key_field}') END AS join_key,
  CASE WHEN payload IS NOT NULL OR message_key IS NULL THEN COALESCE(json_problem(payload, ${max_message_bytes}), CASE
    WHEN COALESCE(TRIM(json_field(payload, '${version_key_field}')), '') = '' THEN '${version_key_field} is missing'
    WHEN COALESCE(TRIM(json_field(payload, '${version_time_field}')), '') = '' THEN '${version_time_field} is missing'
    WHEN try_time_millis(json_field(payload, '${version_time_field}'), '${time_format}', '${time_zone}') IS NULL
      THEN '${version_time_field} is not a time in the time_format ${time_format}: ' || LEFT(json_field(payload, '${version_time_field}'), 60)
    WHEN event_time > sent_at + INTERVAL '1' SECOND * ${max_ahead_seconds}
      THEN '${version_time_field} is more than ${max_ahead_seconds} s ahead of the message''s Kafka timestamp'
  END) END AS problem
FROM version_messages;

-- This gives the join its key. Ordered by event time, it would drop a version that arrives after a
-- newer one. Ordered by arrival it passes each on, and the join files them by event_time.
CREATE TEMPORARY VIEW versioned AS
SELECT join_key, event_time, payload
FROM (
  SELECT *, ROW_NUMBER() OVER (PARTITION BY join_key ORDER BY read_at DESC) AS recency
  FROM versions
  WHERE problem IS NULL
)
WHERE recency = 1;

EXECUTE STATEMENT SET
BEGIN
  INSERT INTO joined
  SELECT
    f.join_key,
    CAST(f.event_time AS TIMESTAMP_LTZ(3)),
    CAST(v.event_time AS TIMESTAMP_LTZ(3)),
    DECODE(f.payload, 'UTF-8'),
    DECODE(v.payload, 'UTF-8'),
    f.late
  FROM (SELECT * FROM facts WHERE problem IS NULL) AS f
  LEFT JOIN versioned FOR SYSTEM_TIME AS OF f.event_time AS v ON f.join_key = v.join_key;

  INSERT INTO dead_letters
  SELECT payload, MAP[
    'reason', CAST(problem AS BYTES),
    'source_topic', CAST(source_topic AS BYTES),
    'source_partition', CAST(CAST(source_partition AS STRING) AS BYTES),
    'source_offset', CAST(CAST(source_offset AS STRING) AS BYTES)]
  FROM (
    SELECT payload, problem, '${fact_topic}' AS source_topic, source_partition, source_offset FROM facts
    UNION ALL
    SELECT payload, problem, '${version_topic}' AS source_topic, source_partition, source_offset FROM versions
  )
  WHERE problem IS NOT NULL;
END;
