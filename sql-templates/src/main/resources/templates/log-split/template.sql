SET 'table.exec.state.ttl' = '${state_ttl}';
SET 'table.local-time-zone' = '${time_zone}';
-- Without this, each INSERT would parse and correct each log again.
SET 'table.optimizer.reuse-optimize-block-with-digest-enabled' = 'true';

-- Read as bytes, so that a message that is not JSON can be kept.
CREATE TEMPORARY TABLE messages (
  payload BYTES,
  source_partition INT METADATA FROM 'partition' VIRTUAL,
  source_offset BIGINT METADATA FROM 'offset' VIRTUAL,
  read_at AS PROCTIME()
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

-- What the five sinks share. Flink's own transaction timeout, an hour, is more than brokers allow.
CREATE TEMPORARY TABLE output (device STRING, log STRING) WITH (
  'connector' = 'kafka',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'properties.transaction.timeout.ms' = '${transaction_timeout_ms}',
  'sink.delivery-guarantee' = 'exactly-once',
  'key.format' = 'raw',
  'key.fields' = 'device',
  'value.format' = 'raw',
  'value.fields-include' = 'EXCEPT_KEY',
  ${kafka_options}
);

-- Sinks with one prefix would abort each other's transactions.
CREATE TEMPORARY TABLE starts WITH (
  'topic' = '${start_topic}', 'sink.transactional-id-prefix' = '${transactional_id_prefix}-start'
) LIKE output;

CREATE TEMPORARY TABLE pages WITH (
  'topic' = '${page_topic}', 'sink.transactional-id-prefix' = '${transactional_id_prefix}-page'
) LIKE output;

CREATE TEMPORARY TABLE displays WITH (
  'topic' = '${display_topic}', 'sink.transactional-id-prefix' = '${transactional_id_prefix}-display'
) LIKE output;

CREATE TEMPORARY TABLE actions WITH (
  'topic' = '${action_topic}', 'sink.transactional-id-prefix' = '${transactional_id_prefix}-action'
) LIKE output;

CREATE TEMPORARY TABLE errors WITH (
  'topic' = '${error_topic}', 'sink.transactional-id-prefix' = '${transactional_id_prefix}-error'
) LIKE output;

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
  'sink.delivery-guarantee' = 'exactly-once',
  'sink.transactional-id-prefix' = '${transactional_id_prefix}-dead-letter',
  'properties.transaction.timeout.ms' = '${transaction_timeout_ms}',
  'format' = 'raw',
  ${kafka_options}
);

CREATE TEMPORARY VIEW parsed AS
SELECT *,
  json_field(payload, 'common') AS common_json,
  json_field(json_field(payload, 'common'), 'mid') AS device,
  COALESCE(json_field(json_field(payload, 'common'), 'is_new'), '1') IN ('1', 'true') AS says_new,
  try_time_millis(json_field(payload, 'ts'), '${time_format}', '${time_zone}') AS millis,
  COALESCE(json_problem(payload, ${max_message_bytes}), CASE
    WHEN json_with(json_field(payload, 'common')) IS NULL THEN 'common is missing or is not a JSON object'
    WHEN COALESCE(TRIM(json_field(json_field(payload, 'common'), 'mid')), '') = '' THEN 'common.mid is missing'
    WHEN json_field(json_field(payload, 'common'), 'is_new') NOT IN ('0', '1', 'false', 'true')
      THEN 'common.is_new is neither 0 nor 1'
    WHEN COALESCE(TRIM(json_field(payload, 'ts')), '') = '' THEN 'ts is missing'
    WHEN try_time_millis(json_field(payload, 'ts'), '${time_format}', '${time_zone}') IS NULL
      THEN 'ts is not a time in the time_format ${time_format}: ' || LEFT(json_field(payload, 'ts'), 60)
    WHEN json_field(payload, 'start') IS NOT NULL AND json_with(json_field(payload, 'start')) IS NULL
      THEN 'start is not a JSON object'
    WHEN json_field(payload, 'page') IS NOT NULL AND json_with(json_field(payload, 'page')) IS NULL
      THEN 'page is not a JSON object'
    WHEN json_field(payload, 'err') IS NOT NULL AND json_with(json_field(payload, 'err')) IS NULL
      THEN 'err is not a JSON object'
    WHEN json_field(payload, 'displays') IS NOT NULL AND json_elements(json_field(payload, 'displays')) IS NULL
      THEN 'displays is not a JSON array'
    WHEN json_field(payload, 'actions') IS NOT NULL AND json_elements(json_field(payload, 'actions')) IS NULL
      THEN 'actions is not a JSON array'
    WHEN COALESCE(json_field(payload, 'start'), json_field(payload, 'page'), json_field(payload, 'err')) IS NULL
      AND COALESCE(CARDINALITY(json_elements(json_field(payload, 'displays'))), 0) = 0
      AND COALESCE(CARDINALITY(json_elements(json_field(payload, 'actions'))), 0) = 0
      THEN 'the log has no start, page, err, displays or actions'
  END) AS problem
FROM messages;

-- The state holds times and not days, so it stays right if time_zone changes.
CREATE TEMPORARY VIEW remembered AS
SELECT device, payload, common_json, says_new, millis,
  MIN(millis) OVER history AS earliest_millis,
  FIRST_VALUE(millis) OVER history AS first_millis,
  FIRST_VALUE(says_new) OVER history AS first_said_new
FROM parsed
WHERE problem IS NULL
WINDOW history AS (PARTITION BY device ORDER BY read_at);

-- A device is new on its earliest day only, and not even then if its first log said otherwise.
CREATE TEMPORARY VIEW corrected AS
SELECT device, json_with(DECODE(payload, 'UTF-8'), 'common', json_with(common_json, 'is_new', CASE
  WHEN says_new AND log_day = earliest_day AND (first_said_new OR log_day < first_day)
  THEN '"1"' ELSE '"0"' END)) AS log
FROM (
  SELECT *,
    CAST(TO_TIMESTAMP_LTZ(millis, 3) AS DATE) AS log_day,
    CAST(TO_TIMESTAMP_LTZ(earliest_millis, 3) AS DATE) AS earliest_day,
    CAST(TO_TIMESTAMP_LTZ(first_millis, 3) AS DATE) AS first_day
  FROM remembered
);

CREATE TEMPORARY VIEW logs AS
SELECT device, log,
  json_with(log, 'err', no_json, 'displays', no_json, 'actions', no_json) AS core,
  json_field(log, 'start') IS NOT NULL AS has_start,
  json_field(log, 'page') IS NOT NULL AS has_page,
  json_field(log, 'err') IS NOT NULL AS has_err,
  json_elements(json_field(log, 'displays')) AS display_list,
  json_elements(json_field(log, 'actions')) AS action_list,
  no_json
FROM (SELECT *, CAST(NULL AS STRING) AS no_json FROM corrected);

EXECUTE STATEMENT SET
BEGIN
  INSERT INTO errors
  SELECT device, log FROM logs WHERE has_err;

  INSERT INTO starts
  SELECT device, json_with(core, 'page', no_json) FROM logs WHERE has_start;

  INSERT INTO pages
  SELECT device, json_with(core, 'start', no_json) FROM logs WHERE has_page;

  INSERT INTO displays
  SELECT device, json_with(core, 'start', no_json, 'display', item)
  FROM logs CROSS JOIN UNNEST(display_list) AS items (item);

  INSERT INTO actions
  SELECT device, json_with(core, 'start', no_json, 'action', item)
  FROM logs CROSS JOIN UNNEST(action_list) AS items (item);

  INSERT INTO dead_letters
  SELECT payload, MAP[
    'reason', CAST(problem AS BYTES),
    'source_topic', CAST('${source_topic}' AS BYTES),
    'source_partition', CAST(CAST(source_partition AS STRING) AS BYTES),
    'source_offset', CAST(CAST(source_offset AS STRING) AS BYTES)]
  FROM parsed
  WHERE problem IS NOT NULL;
END;
