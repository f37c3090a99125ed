SET 'table.exec.state.ttl' = '${state_ttl}';

-- What both topics share. They are read as bytes, so that a message that is not JSON can be kept.
CREATE TEMPORARY TABLE messages (
  payload BYTES,
  source_partition INT METADATA FROM 'partition' VIRTUAL,
  source_offset BIGINT METADATA FROM 'offset' VIRTUAL,
  read_at AS PROCTIME()
) WITH (
  'connector' = 'kafka',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'properties.group.id' = '${consumer_group}',
  'properties.isolation.level' = 'read_committed',
  'scan.startup.mode' = '${startup_mode}',
  'value.format' = 'raw',
  ${kafka_options}
);

CREATE TEMPORARY TABLE left_messages WITH ('topic' = '${left_topic}') LIKE messages;
CREATE TEMPORARY TABLE right_messages WITH ('topic' = '${right_topic}') LIKE messages;

CREATE TEMPORARY TABLE joined (
  left_id STRING,
  join_key STRING,
  left_row STRING,
  right_row STRING,
  PRIMARY KEY (left_id) NOT ENFORCED
) WITH (
  'connector' = 'upsert-kafka',
  'topic' = '${sink_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'sink.delivery-guarantee' = 'at-least-once',
  'key.format' = 'json',
  'value.format' = 'json',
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
  json_field(payload, '${left_id_field}') AS left_id,
  json_field(payload, '${left_key_field}') AS join_key,
  COALESCE(json_problem(payload, ${max_message_bytes}), CASE
    WHEN COALESCE(TRIM(json_field(payload, '${left_id_field}')), '') = '' THEN '${left_id_field} is missing'
  END) AS problem
FROM left_messages;

CREATE TEMPORARY VIEW rights AS
SELECT *,
  json_field(payload, '${right_key_field}') AS join_key,
  COALESCE(json_problem(payload, ${max_message_bytes}), CASE
    WHEN COALESCE(TRIM(json_field(payload, '${right_key_field}')), '') = '' THEN '${right_key_field} is missing'
  END) AS problem
FROM right_messages;

-- With two rows for one id in the join, either could be the last to reach the sink.
CREATE TEMPORARY VIEW current_lefts AS
SELECT left_id, join_key, payload
FROM (
  SELECT *, ROW_NUMBER() OVER (PARTITION BY left_id ORDER BY read_at DESC) AS recency
  FROM lefts
  WHERE problem IS NULL
)
WHERE recency = 1;

CREATE TEMPORARY VIEW current_rights AS
SELECT join_key, payload
FROM (
  SELECT *, ROW_NUMBER() OVER (PARTITION BY join_key ORDER BY read_at DESC) AS recency
  FROM rights
  WHERE problem IS NULL
)
WHERE recency = 1;

EXECUTE STATEMENT SET
BEGIN
  INSERT INTO joined
  SELECT l.left_id, l.join_key, DECODE(l.payload, 'UTF-8'), DECODE(r.payload, 'UTF-8')
  FROM current_lefts AS l
  LEFT JOIN current_rights AS r ON l.join_key = r.join_key;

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
