-- The watermark clears this job's state, so it needs no TTL.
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
CREATE TEMPORARY TABLE left_messages (
  sent_at TIMESTAMP_LTZ(3) METADATA FROM 'timestamp' VIRTUAL,
  event_time AS COALESCE(TO_TIMESTAMP_LTZ(try_time_millis(
    json_field(payload, '${left_time_field}'), '${time_format}', '${time_zone}'), 3), TO_TIMESTAMP_LTZ(0, 3)),
  WATERMARK FOR event_time AS CASE
    WHEN event_time > sent_at + INTERVAL '1' SECOND * ${max_ahead_seconds} THEN TO_TIMESTAMP_LTZ(0, 3)
    ELSE event_time - INTERVAL '1' SECOND * ${max_delay_seconds} END
) WITH ('topic' = '${left_topic}') LIKE messages;

CREATE TEMPORARY TABLE right_messages (
  sent_at TIMESTAMP_LTZ(3) METADATA FROM 'timestamp' VIRTUAL,
  event_time AS COALESCE(TO_TIMESTAMP_LTZ(try_time_millis(
    json_field(payload, '${right_time_field}'), '${time_format}', '${time_zone}'), 3), TO_TIMESTAMP_LTZ(0, 3)),
  WATERMARK FOR event_time AS CASE
    WHEN event_time > sent_at + INTERVAL '1' SECOND * ${max_ahead_seconds} THEN TO_TIMESTAMP_LTZ(0, 3)
    ELSE event_time - INTERVAL '1' SECOND * ${max_delay_seconds} END
) WITH ('topic' = '${right_topic}') LIKE messages;

CREATE TEMPORARY TABLE joined (
  join_key STRING,
  left_time TIMESTAMP_LTZ(3),
  right_time TIMESTAMP_LTZ(3),
  left_row STRING,
  right_row STRING,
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

CREATE TEMPORARY VIEW lefts AS
SELECT *,
  json_field(payload, '${left_key_field}') AS join_key,
  COALESCE(event_time <= CURRENT_WATERMARK(event_time), FALSE) AS late,
  COALESCE(json_problem(payload, ${max_message_bytes}), CASE
    WHEN COALESCE(TRIM(json_field(payload, '${left_key_field}')), '') = '' THEN '${left_key_field} is missing'
    WHEN COALESCE(TRIM(json_field(payload, '${left_time_field}')), '') = '' THEN '${left_time_field} is missing'
    WHEN try_time_millis(json_field(payload, '${left_time_field}'), '${time_format}', '${time_zone}') IS NULL
      THEN '${left_time_field} is not a time in the time_format ${time_format}: ' || LEFT(json_field(payload, '${left_time_field}'), 60)
    WHEN event_time > sent_at + INTERVAL '1' SECOND * ${max_ahead_seconds}
      THEN '${left_time_field} is more than ${max_ahead_seconds} s ahead of the message''s Kafka timestamp'
  END) AS problem
FROM left_messages;

CREATE TEMPORARY VIEW rights AS
SELECT *,
  json_field(payload, '${right_key_field}') AS join_key,
  COALESCE(event_time <= CURRENT_WATERMARK(event_time), FALSE) AS late,
  COALESCE(json_problem(payload, ${max_message_bytes}), CASE
    WHEN COALESCE(TRIM(json_field(payload, '${right_key_field}')), '') = '' THEN '${right_key_field} is missing'
    WHEN COALESCE(TRIM(json_field(payload, '${right_time_field}')), '') = '' THEN '${right_time_field} is missing'
    WHEN try_time_millis(json_field(payload, '${right_time_field}'), '${time_format}', '${time_zone}') IS NULL
      THEN '${right_time_field} is not a time in the time_format ${time_format}: ' || LEFT(json_field(payload, '${right_time_field}'), 60)
    WHEN event_time > sent_at + INTERVAL '1' SECOND * ${max_ahead_seconds}
      THEN '${right_time_field} is more than ${max_ahead_seconds} s ahead of the message''s Kafka timestamp'
  END) AS problem
FROM right_messages;

EXECUTE STATEMENT SET
BEGIN
  INSERT INTO joined
  SELECT
    COALESCE(l.join_key, r.join_key),
    CAST(l.event_time AS TIMESTAMP_LTZ(3)),
    CAST(r.event_time AS TIMESTAMP_LTZ(3)),
    DECODE(l.payload, 'UTF-8'),
    DECODE(r.payload, 'UTF-8'),
    l.late IS TRUE OR r.late IS TRUE
  FROM (SELECT * FROM lefts WHERE problem IS NULL) AS l
  ${join_type} JOIN (SELECT * FROM rights WHERE problem IS NULL) AS r
    ON l.join_key = r.join_key
    AND r.event_time BETWEEN l.event_time - INTERVAL '1' SECOND * ${before_seconds}
                         AND l.event_time + INTERVAL '1' SECOND * ${after_seconds};

  INSERT INTO dead_letters
  SELECT payload, MAP[
    'reason', CAST(problem AS BYTES),
    'source_topic', CAST(source_topic AS BYTES),
    'source_partition', CAST(CAST(source_partition AS STRING) AS BYTES),
    'source_offset', CAST(CAST(source_offset AS STRING) AS BYTES)]
  FROM (
    SELECT payload, problem, '${left_topic}' AS source_topic, source_partition, source_offset FROM lefts
    UNION ALL
    SELECT payload, problem, '${right_topic}' AS source_topic, source_partition, source_offset FROM rights
  )
  WHERE problem IS NOT NULL;
END;
