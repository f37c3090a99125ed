SET 'table.exec.state.ttl' = '${dedup_ttl}';
-- dt and hr are part of the Iceberg key, so they must not depend on where the job runs.
SET 'table.local-time-zone' = 'UTC';

-- Read as bytes, so that a message that is not JSON can be kept.
CREATE TEMPORARY TABLE messages (
  payload BYTES,
  source_partition INT METADATA FROM 'partition' VIRTUAL,
  source_offset BIGINT METADATA FROM 'offset' VIRTUAL,
  headers MAP<STRING, BYTES> METADATA VIRTUAL,
  arrival AS PROCTIME()
) WITH (
  'connector' = 'kafka',
  'topic' = '${source_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'properties.group.id' = '${consumer_group}',
  'properties.isolation.level' = 'read_committed',
  'scan.startup.mode' = '${startup_mode}',
  'format' = 'raw',
  ${kafka_options}
);

CREATE TEMPORARY TABLE processed_events (
  event_id STRING,
  event_name STRING,
  anonymous_id STRING,
  user_id STRING,
  event_time TIMESTAMP_LTZ(3),
  utm_params MAP<STRING, STRING>,
  clid_params MAP<STRING, STRING>,
  payload STRING,
  dt STRING,
  hr STRING
) WITH (
  'connector' = 'kafka',
  'topic' = '${sink_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'properties.acks' = 'all',
  'sink.delivery-guarantee' = 'at-least-once',
  'key.format' = 'raw',
  'key.fields' = 'event_id',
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
  'properties.acks' = 'all',
  -- A message that reached the source compressed must fit here too.
  'properties.compression.type' = 'gzip',
  'properties.max.request.size' = '33554432',
  'sink.delivery-guarantee' = 'at-least-once',
  'format' = 'raw',
  ${kafka_options}
);

CREATE CATALOG lake WITH (
  'type' = 'iceberg',
  'catalog-impl' = 'org.apache.iceberg.aws.glue.GlueCatalog',
  'io-impl' = 'org.apache.iceberg.aws.s3.S3FileIO',
  'warehouse' = '${warehouse}',
  -- Otherwise the location of a database that exists already would win.
  'weir.tables-in-warehouse' = 'true',
  ${catalog_options}
);

CREATE DATABASE IF NOT EXISTS lake.${iceberg_database};

CREATE TABLE IF NOT EXISTS lake.${iceberg_database}.${iceberg_table} (
  event_id STRING,
  event_name STRING,
  anonymous_id STRING,
  user_id STRING,
  event_time TIMESTAMP_LTZ(6),
  utm_params MAP<STRING, STRING>,
  clid_params MAP<STRING, STRING>,
  payload STRING,
  dt STRING,
  hr STRING,
  PRIMARY KEY (event_id, dt, hr) NOT ENFORCED
) PARTITIONED BY (dt, hr) WITH (
  'format-version' = '2',
  'write.upsert.enabled' = 'true',
  'write.metadata.delete-after-commit.enabled' = '${delete_old_metadata}',
  'weir.upkeep.compaction' = '${compaction}',
  'weir.upkeep.expire-snapshots-after' = '${expire_snapshots_after}',
  'weir.upkeep.remove-orphans-after' = '${remove_orphans_after}',
  ${table_options}
);

CREATE TEMPORARY VIEW parsed AS
SELECT
  event.fields['event_id'] AS event_id,
  event.fields['event_name'] AS event_name,
  event.fields['anonymous_id'] AS anonymous_id,
  event.fields['user_id'] AS user_id,
  try_epoch_millis(event.fields['${event_time_field}']) AS event_millis,
  utm.fields AS utm_params,
  clid.fields AS clid_params,
  payload, source_partition, source_offset, arrival,
  CASE WHEN LOWER(DECODE(headers['weir-replay'], 'UTF-8')) = 'true' THEN 'replay' END AS replay,
  CASE
    WHEN event.byte_count > ${max_event_bytes} THEN 'the message is larger than ${max_event_bytes} bytes'
    WHEN event.problem IS NOT NULL THEN 'the message ' || event.problem
    WHEN COALESCE(TRIM(event.fields['event_id']), '') = '' THEN 'event_id is missing'
    WHEN try_epoch_millis(event.fields['${event_time_field}']) IS NULL
      THEN '${event_time_field} is missing or is not a time'
    WHEN event.fields['utm_params'] <> '' AND utm.problem IS NOT NULL THEN 'utm_params ' || utm.problem
    WHEN event.fields['clid_params'] <> '' AND clid.problem IS NOT NULL THEN 'clid_params ' || clid.problem
    -- Found before the deduplication, so that the event_id is free for the mended event.
    WHEN CONCAT_WS('', clid.fields['gclid'], clid.fields['gbraid'], clid.fields['wbraid'], clid.fields['dclid'],
                   clid.fields['fbclid'], clid.fields['msclkid'], clid.fields['ttclid']) <> ''
      AND CHAR_LENGTH(COALESCE(event.fields['anonymous_id'], '')) NOT BETWEEN 1 AND 2048
      THEN 'DynamoDB cannot hold the click: anonymous_id is missing or too long'
  END AS problem
FROM messages,
  LATERAL TABLE(json_fields(payload)) AS event,
  LATERAL TABLE(json_fields(event.fields['utm_params'])) AS utm,
  LATERAL TABLE(json_fields(event.fields['clid_params'])) AS clid;

-- Unusable messages and replays pass the deduplication by and rejoin here, so that the topic is
-- read once. Two conditions in the place of COALESCE would be planned as more steps, and the ids
-- that Flink gives to operators depend on the steps.
CREATE TEMPORARY VIEW first_seen AS
SELECT event_id, event_name, anonymous_id, user_id, event_millis, utm_params, clid_params,
       payload, source_partition, source_offset, problem, replay
FROM (
  SELECT *, ROW_NUMBER() OVER (PARTITION BY event_id ORDER BY arrival) AS occurrence
  FROM parsed
  WHERE COALESCE(problem, replay) IS NULL
)
WHERE occurrence = 1
UNION ALL
SELECT event_id, event_name, anonymous_id, user_id, event_millis, utm_params,
       CASE WHEN problem IS NULL THEN clid_params END,
       payload, source_partition, source_offset, problem, replay
FROM parsed
WHERE COALESCE(problem, replay) IS NOT NULL;

-- One item for each click id. Two with the same time share a key, and the later call stays.
-- ddb_write returns NULL for an item that can never be written.
CREATE TEMPORARY VIEW written AS
SELECT *,
  CASE WHEN clid_params['ttclid'] <> '' THEN
    ddb_write(anonymous_id, COALESCE(TRY_CAST(clid_params['ttclid_timestamp'] AS BIGINT), event_millis),
              user_id, clid_params['ttclid'], 'ttclid', utm_params) IS NULL END
  OR
  CASE WHEN clid_params['msclkid'] <> '' THEN
    ddb_write(anonymous_id, COALESCE(TRY_CAST(clid_params['msclkid_timestamp'] AS BIGINT), event_millis),
              user_id, clid_params['msclkid'], 'msclkid', utm_params) IS NULL END
  OR
  CASE WHEN clid_params['fbclid'] <> '' THEN
    ddb_write(anonymous_id, COALESCE(TRY_CAST(clid_params['fbclid_timestamp'] AS BIGINT), event_millis),
              user_id, clid_params['fbclid'], 'fbclid', utm_params) IS NULL END
  OR
  CASE WHEN clid_params['dclid'] <> '' THEN
    ddb_write(anonymous_id, COALESCE(TRY_CAST(clid_params['dclid_timestamp'] AS BIGINT), event_millis),
              user_id, clid_params['dclid'], 'dclid', utm_params) IS NULL END
  OR
  CASE WHEN clid_params['wbraid'] <> '' THEN
    ddb_write(anonymous_id, COALESCE(TRY_CAST(clid_params['wbraid_timestamp'] AS BIGINT), event_millis),
              user_id, clid_params['wbraid'], 'wbraid', utm_params) IS NULL END
  OR
  CASE WHEN clid_params['gbraid'] <> '' THEN
    ddb_write(anonymous_id, COALESCE(TRY_CAST(clid_params['gbraid_timestamp'] AS BIGINT), event_millis),
              user_id, clid_params['gbraid'], 'gbraid', utm_params) IS NULL END
  OR
  CASE WHEN clid_params['gclid'] <> '' THEN
    ddb_write(anonymous_id, COALESCE(TRY_CAST(clid_params['gclid_timestamp'] AS BIGINT), event_millis),
              user_id, clid_params['gclid'], 'gclid', utm_params) IS NULL END
  AS unwritable
FROM first_seen;

CREATE TEMPORARY VIEW events AS
SELECT
  event_id, event_name, anonymous_id, user_id,
  TO_TIMESTAMP_LTZ(event_millis, 3) AS event_time,
  utm_params, clid_params,
  DECODE(payload, 'UTF-8') AS payload,
  DATE_FORMAT(TO_TIMESTAMP_LTZ(event_millis, 3), 'yyyy-MM-dd') AS dt,
  DATE_FORMAT(TO_TIMESTAMP_LTZ(event_millis, 3), 'HH') AS hr
FROM written
WHERE problem IS NULL AND unwritable IS NOT TRUE;

EXECUTE STATEMENT SET
BEGIN
  INSERT INTO processed_events SELECT * FROM events;

  INSERT INTO lake.${iceberg_database}.${iceberg_table} SELECT * FROM events;

  -- An event with no problem of its own has passed the deduplication, so its id counts as seen. Its
  -- dead letter has the header that takes it past the deduplication when it is sent again.
  INSERT INTO dead_letters
  SELECT payload,
    CASE WHEN problem IS NULL OR replay IS NOT NULL
      THEN MAP_UNION(headers, MAP['weir-replay', CAST('true' AS BYTES)])
      ELSE headers END
  FROM (
    SELECT *, MAP[
      'reason', CAST(COALESCE(problem,
        'DynamoDB cannot hold the click: its key or its item is too large, or is refused') AS BYTES),
      'source_topic', CAST('${source_topic}' AS BYTES),
      'source_partition', CAST(CAST(source_partition AS STRING) AS BYTES),
      'source_offset', CAST(CAST(source_offset AS STRING) AS BYTES)] AS headers
    FROM written
    WHERE problem IS NOT NULL OR unwritable IS TRUE);
END;
