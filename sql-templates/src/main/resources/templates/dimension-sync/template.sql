SET 'weir.runtime.jar' = 'warehouse';

-- Read as bytes, so that a message that is not JSON can be kept.
CREATE TEMPORARY TABLE messages (
  payload BYTES,
  source_partition INT METADATA FROM 'partition' VIRTUAL,
  source_offset BIGINT METADATA FROM 'offset' VIRTUAL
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

-- No key is declared, so the table may have any. Rules are told apart by all their columns.
CREATE TEMPORARY TABLE rules (
  source_table STRING,
  source_type STRING,
  sink_table STRING,
  sink_type STRING,
  sink_columns STRING,
  sink_pk STRING,
  sink_extend STRING
) WITH (
  'connector' = 'mysql-cdc',
  'hostname' = '${config_host}',
  'port' = '${config_port}',
  'username' = '${config_user}',
  'password' = '${config_password}',
  'database-name' = '${config_database}',
  'table-name' = '${config_table}',
  'scan.incremental.snapshot.chunk.key-column' = 'source_table',
  ${config_options}
);

-- CDC never says that it has caught up. Records wait until one of these reads agrees with it.
CREATE TEMPORARY TABLE rule_reads (
  read_at TIMESTAMP_LTZ(3),
  contents ARRAY<ROW<
    source_table STRING, source_type STRING, sink_table STRING, sink_type STRING,
    sink_columns STRING, sink_pk STRING, sink_extend STRING>>
) WITH (
  'connector' = 'weir-table-poll',
  'hostname' = '${config_host}',
  'port' = '${config_port}',
  'username' = '${config_user}',
  'password' = '${config_password}',
  'database-name' = '${config_database}',
  'table-name' = '${config_table}',
  'poll.interval' = '${rule_check_interval}',
  ${config_options}
);

CREATE TEMPORARY TABLE dimensions (
  action STRING,
  store STRING,
  sink_table STRING,
  row_key STRING,
  sink_columns STRING,
  sink_pk STRING,
  sink_extend STRING,
  row_values MAP<STRING, STRING>,
  PRIMARY KEY (store, sink_table, row_key) NOT ENFORCED
) WITH (
  'connector' = 'weir-dimensions',
  'stores' = '${stores}',
  'mysql.url' = '${mysql_url}',
  'mysql.username' = '${mysql_user}',
  'mysql.password' = '${mysql_password}',
  'phoenix.url' = '${phoenix_url}',
  'phoenix.schema' = '${phoenix_schema}',
  'dynamodb.table-prefix' = '${dynamodb_table_prefix}'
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

CREATE TEMPORARY VIEW routed AS
SELECT * FROM TABLE(route_dimensions(
  TABLE messages, TABLE rules, TABLE rule_reads,
  'database' = '${source_database}',
  'stores' = '${stores}',
  'ignored-sink-types' = '${ignored_sink_types}'
));

EXECUTE STATEMENT SET
BEGIN
  INSERT INTO dimensions
  SELECT action, store, sink_table, row_key, sink_columns, sink_pk, sink_extend, row_values
  FROM routed
  WHERE action <> 'reject' AND (action <> 'drop' OR ${drop_tables});

  -- A wrong rule comes from no partition.
  INSERT INTO dead_letters
  SELECT payload,
    CASE WHEN source_offset IS NULL THEN MAP['reason', CAST(problem AS BYTES)]
    ELSE MAP[
      'reason', CAST(problem AS BYTES),
      'source_topic', CAST('${source_topic}' AS BYTES),
      'source_partition', CAST(CAST(source_partition AS STRING) AS BYTES),
      'source_offset', CAST(CAST(source_offset AS STRING) AS BYTES)]
    END
  FROM routed
  WHERE action = 'reject';
END;
