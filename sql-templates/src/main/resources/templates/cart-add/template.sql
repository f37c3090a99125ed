SET 'weir.runtime.jar' = 'warehouse';

-- Read as bytes, so that a message that is not JSON can be kept.
CREATE TEMPORARY TABLE messages (
  payload BYTES,
  source_partition INT METADATA FROM 'partition' VIRTUAL,
  source_offset BIGINT METADATA FROM 'offset' VIRTUAL,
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

CREATE TEMPORARY TABLE dictionary (
  dic_code STRING,
  dic_name STRING,
  PRIMARY KEY (dic_code) NOT ENFORCED
) WITH (
  'connector' = 'jdbc',
  'url' = '${mysql_url}',
  'username' = '${mysql_user}',
  'password' = '${mysql_password}',
  'table-name' = '${dictionary_table}',
  'lookup.cache' = 'PARTIAL',
  'lookup.partial-cache.max-rows' = '${cache_rows}',
  'lookup.partial-cache.expire-after-write' = '${cache_ttl}'
);

CREATE TEMPORARY TABLE cart_adds (
  id STRING,
  user_id STRING,
  sku_id STRING,
  source_id STRING,
  source_type_code STRING,
  source_type_name STRING,
  sku_num BIGINT,
  ts BIGINT
) WITH (
  'connector' = 'kafka',
  'topic' = '${sink_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'properties.acks' = 'all',
  'sink.delivery-guarantee' = '${delivery_guarantee}',
  'sink.transactional-id-prefix' = '${consumer_group}-${sink_topic}',
  -- The most that a broker allows by default. Flink's own default is above it.
  'properties.transaction.timeout.ms' = '900000',
  'key.format' = 'raw',
  'key.fields' = 'id',
  'value.format' = 'json',
  ${kafka_options}
);

CREATE TEMPORARY TABLE dead_letters (
  payload BYTES,
  headers MAP<STRING, BYTES> METADATA
) WITH (
  'connector' = 'kafka',
  'topic' = '${dead_letter_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'properties.acks' = 'all',
  'properties.compression.type' = 'gzip',
  'properties.max.request.size' = '33554432',
  'sink.delivery-guarantee' = 'at-least-once',
  'format' = 'raw',
  ${kafka_options}
);

-- A cast alone would take 1.5 for 1.
CREATE TEMPORARY VIEW parsed AS
SELECT
  change.fields['database'] AS source_database,
  change.fields['table'] AS source_table,
  change.fields['type'] AS change_type,
  CAST(REGEXP_EXTRACT(change.fields['ts'], '^[0-9]{1,18}\z', 0) AS BIGINT) AS ts,
  data_now.fields AS cart,
  CAST(REGEXP_EXTRACT(data_now.fields['sku_num'], '^-?[0-9]{1,18}\z', 0) AS BIGINT) AS quantity,
  data_before.fields['sku_num'] AS old_text,
  CAST(REGEXP_EXTRACT(data_before.fields['sku_num'], '^-?[0-9]{1,18}\z', 0) AS BIGINT) AS old_quantity,
  -- Maxwell names in old only the columns that changed, and one may have been NULL.
  ARRAY_CONTAINS(MAP_KEYS(data_before.fields), 'sku_num') AS quantity_changed,
  change.problem AS message_problem,
  data_now.problem AS data_problem,
  data_before.problem AS old_problem,
  payload, source_partition, source_offset, arrival
FROM messages,
  LATERAL TABLE(json_fields(payload)) AS change,
  LATERAL TABLE(json_fields(change.fields['data'])) AS data_now,
  LATERAL TABLE(json_fields(change.fields['old'])) AS data_before;

-- A record that is sound, but adds nothing to a cart, has no problem and no added quantity.
CREATE TEMPORARY VIEW judged AS
SELECT cart, ts, payload, source_partition, source_offset, arrival,
  CASE
    WHEN source_database <> '${source_database}' OR source_table <> '${cart_table}' THEN NULL
    WHEN change_type = 'insert' THEN quantity
    WHEN change_type = 'update' AND quantity_changed AND quantity > COALESCE(old_quantity, 0)
      THEN quantity - COALESCE(old_quantity, 0)
  END AS added,
  CASE
    WHEN message_problem IS NOT NULL THEN 'the message ' || message_problem
    WHEN change_type IS NULL THEN 'type is missing'
    WHEN REGEXP(change_type, '^(delete|bootstrap-(start|insert|complete)|(table|database)-(create|alter|drop))\z')
      THEN NULL
    WHEN source_database IS NULL OR source_table IS NULL THEN 'database or table is missing'
    WHEN source_database <> '${source_database}' OR source_table <> '${cart_table}' THEN NULL
    WHEN change_type NOT IN ('insert', 'update') THEN 'type is not one of Maxwell''s'
    WHEN data_problem IS NOT NULL THEN 'data ' || data_problem
    WHEN change_type = 'update' AND old_problem IS NOT NULL THEN 'old ' || old_problem
    WHEN change_type = 'update' AND quantity_changed IS NOT TRUE THEN NULL
    WHEN cart['id'] IS NULL THEN 'data.id is missing'
    WHEN quantity IS NULL THEN 'data.sku_num is missing or is not a whole number'
    WHEN old_text IS NOT NULL AND old_quantity IS NULL THEN 'old.sku_num is not a whole number'
    WHEN ts IS NULL THEN 'ts is missing or is not a whole number'
  END AS problem
FROM parsed;

CREATE TEMPORARY VIEW additions AS
SELECT cart, cart['source_type'] AS source_type_code, added, ts, arrival
FROM judged
WHERE problem IS NULL AND added IS NOT NULL;

EXECUTE STATEMENT SET
BEGIN
  -- A left join, so that a code that the dictionary lacks loses no row.
  INSERT INTO cart_adds
  SELECT cart['id'], cart['user_id'], cart['sku_id'], cart['source_id'],
         source_type_code, dictionary.dic_name, added, ts
  FROM additions
  LEFT JOIN dictionary FOR SYSTEM_TIME AS OF additions.arrival
    ON additions.source_type_code = dictionary.dic_code;

  INSERT INTO dead_letters
  SELECT payload, MAP[
    'reason', CAST(problem AS BYTES),
    'source_topic', CAST('${source_topic}' AS BYTES),
    'source_partition', CAST(CAST(source_partition AS STRING) AS BYTES),
    'source_offset', CAST(CAST(source_offset AS STRING) AS BYTES)]
  FROM judged
  WHERE problem IS NOT NULL;
END;
