SET 'table.exec.state.ttl' = '${state_ttl}';
SET 'table.exec.source.idle-timeout' = '${idle_timeout}';
SET 'table.local-time-zone' = 'UTC';
-- Without this, each INSERT would decide for itself which rows are late.
SET 'table.optimizer.reuse-optimize-block-with-digest-enabled' = 'true';

-- Read as bytes, so that a message that is not JSON can be kept.
-- A time that is unreadable or too far ahead does not move the watermark.
CREATE TEMPORARY TABLE messages (
  payload BYTES,
  source_partition INT METADATA FROM 'partition' VIRTUAL,
  source_offset BIGINT METADATA FROM 'offset' VIRTUAL,
  sent_at TIMESTAMP_LTZ(3) METADATA FROM 'timestamp' VIRTUAL,
  read_at AS PROCTIME(),
  event_time AS COALESCE(TO_TIMESTAMP_LTZ(try_time_millis(
    json_field(payload, '${time_field}'), '${time_format}', '${time_zone}'), 3), TO_TIMESTAMP_LTZ(0, 3)),
  WATERMARK FOR event_time AS CASE
    WHEN event_time > sent_at + INTERVAL '1' SECOND * ${max_ahead_seconds} THEN TO_TIMESTAMP_LTZ(0, 3)
    ELSE event_time - INTERVAL '1' SECOND * ${max_delay_seconds} END
) WITH (
  'connector' = 'kafka',
  'topic' = '${source_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'properties.group.id' = '${consumer_group}',
  'properties.isolation.level' = 'read_committed',
  'scan.startup.mode' = '${startup_mode}',
  'value.format' = 'raw',
  ${kafka_options}
);

CREATE TEMPORARY TABLE top_items (
  window_start TIMESTAMP(3),
  window_end TIMESTAMP(3),
  item_rank BIGINT,
  item_id STRING,
  item_count BIGINT,
  PRIMARY KEY (window_start, window_end, item_rank) NOT ENFORCED
) WITH (
  'connector' = 'upsert-kafka',
  'topic' = '${sink_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'sink.delivery-guarantee' = 'at-least-once',
  'key.format' = 'json',
  'key.json.timestamp-format.standard' = 'ISO-8601',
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

CREATE TEMPORARY VIEW parsed AS
SELECT *,
  json_field(payload, '${item_field}') AS item_id,
  try_time_millis(json_field(payload, '${time_field}'), '${time_format}', '${time_zone}') AS millis,
  CAST(${window_slide} AS BIGINT) * CASE '${window_unit}'
    WHEN 'SECOND' THEN 1000 WHEN 'MINUTE' THEN 60000 WHEN 'HOUR' THEN 3600000 ELSE 86400000 END AS slide,
  COALESCE(json_problem(payload, ${max_message_bytes}), CASE
    WHEN COALESCE(TRIM(json_field(payload, '${item_field}')), '') = '' THEN '${item_field} is missing'
    WHEN COALESCE(TRIM(json_field(payload, '${time_field}')), '') = '' THEN '${time_field} is missing'
    WHEN try_time_millis(json_field(payload, '${time_field}'), '${time_format}', '${time_zone}') IS NULL
      THEN '${time_field} is not a time in the time_format ${time_format}: ' || LEFT(json_field(payload, '${time_field}'), 60)
    WHEN event_time > sent_at + INTERVAL '1' SECOND * ${max_ahead_seconds}
      THEN '${time_field} is more than ${max_ahead_seconds} s ahead of the message''s Kafka timestamp'
  END) AS problem
FROM messages;

-- A window drops a late row in silence, so such rows are taken out first. The watermark is asked
-- behind this shuffle, because a source that was idle is behind the windows. A restart forgets
-- watermarks but not closed windows, so each partition's newest time is kept in state too.
CREATE TEMPORARY VIEW tracked AS
SELECT payload, source_partition, source_offset, item_id, event_time, problem,
  millis - MOD(millis, slide) + slide - 1 AS closes,
  MAX(CASE WHEN event_time > sent_at + INTERVAL '1' SECOND * ${max_ahead_seconds} THEN NULL ELSE millis END)
    OVER (PARTITION BY source_partition ORDER BY read_at) AS newest
FROM parsed;

CREATE TEMPORARY VIEW events AS
SELECT payload, source_partition, source_offset, item_id, event_time,
  (TO_TIMESTAMP_LTZ(closes, 3) <= CURRENT_WATERMARK(event_time)
    OR closes <= newest - CAST(${max_delay_seconds} AS BIGINT) * 1000) IS TRUE AS late
FROM tracked
WHERE problem IS NULL;

-- As a second reader of tracked, this keeps the optimiser from merging tracked with events, which
-- can move CURRENT_WATERMARK before the shuffle.
CREATE TEMPORARY VIEW refused AS
SELECT payload, source_partition, source_offset, problem FROM tracked
UNION ALL
SELECT payload, source_partition, source_offset, 'the message is late: its first window has closed'
FROM events WHERE late;

CREATE TEMPORARY VIEW timely AS
SELECT item_id, event_time FROM events WHERE NOT late;

-- A hop that slides by its own size is a tumbling window.
CREATE TEMPORARY VIEW counts AS
SELECT window_start, window_end, item_id, COUNT(*) AS item_count
FROM TABLE(HOP(TABLE timely, DESCRIPTOR(event_time),
  INTERVAL '${window_slide}' ${window_unit}(3), INTERVAL '${window_size}' ${window_unit}(3)))
GROUP BY window_start, window_end, item_id;

EXECUTE STATEMENT SET
BEGIN
  -- item_id breaks ties, so that a replay gives the same ranks.
  INSERT INTO top_items
  SELECT window_start, window_end, item_rank, item_id, item_count
  FROM (
    SELECT *, ROW_NUMBER() OVER (
      PARTITION BY window_start, window_end ORDER BY item_count DESC, item_id) AS item_rank
    FROM counts
  )
  WHERE item_rank <= ${top_n};

  INSERT INTO dead_letters
  SELECT payload, MAP[
    'reason', CAST(problem AS BYTES),
    'source_topic', CAST('${source_topic}' AS BYTES),
    'source_partition', CAST(CAST(source_partition AS STRING) AS BYTES),
    'source_offset', CAST(CAST(source_offset AS STRING) AS BYTES)]
  FROM refused
  WHERE problem IS NOT NULL;
END;
