-- Every job of the corpus starts with these. 
CREATE TEMPORARY TABLE events (
  id STRING, u STRING, item STRING, n INT, m INT, tags ARRAY<STRING>, millis BIGINT,
  ts AS TO_TIMESTAMP_LTZ(millis, 3), arrival AS PROCTIME(),
  WATERMARK FOR ts AS ts - INTERVAL '1' SECOND
) WITH ('connector' = 'kafka', 'topic' = 'events', 'format' = 'json', ${source}, 'scan.startup.mode' = 'earliest-offset');

CREATE TEMPORARY TABLE orders (
  order_id STRING, u STRING, item STRING, price INT, millis BIGINT,
  ts AS TO_TIMESTAMP_LTZ(millis, 3),
  WATERMARK FOR ts AS ts - INTERVAL '1' SECOND
) WITH ('connector' = 'kafka', 'topic' = 'orders', 'format' = 'json', ${source}, 'scan.startup.mode' = 'earliest-offset');

CREATE TEMPORARY TABLE users (
  u STRING, city STRING, tier INT, millis BIGINT,
  ts AS TO_TIMESTAMP_LTZ(millis, 3),
  WATERMARK FOR ts AS ts - INTERVAL '1' SECOND,
  PRIMARY KEY (u) NOT ENFORCED
) WITH ('connector' = 'upsert-kafka', 'topic' = 'users', 'key.format' = 'raw', 'value.format' = 'json', ${source});

CREATE TEMPORARY TABLE names (word STRING, meaning STRING) WITH ('connector' = 'slow-dictionary');

CREATE TEMPORARY TABLE first_out (k STRING, a BIGINT, b BIGINT)
WITH ('connector' = 'kafka', 'topic' = 'first', 'format' = 'debezium-json', ${sink});

CREATE TEMPORARY TABLE second_out (k STRING, a BIGINT, b BIGINT)
WITH ('connector' = 'kafka', 'topic' = 'second', 'format' = 'debezium-json', ${sink});

CREATE TEMPORARY TABLE upserts (k STRING, a BIGINT, b BIGINT, PRIMARY KEY (k) NOT ENFORCED)
WITH ('connector' = 'upsert-kafka', 'topic' = 'upserts', 'key.format' = 'raw', 'value.format' = 'json', ${sink});

CREATE CATALOG lake WITH ('type' = 'iceberg', 'catalog-impl' = 'dev.weir.planner.compare.FolderCatalog', 'warehouse' = '${warehouse}');
CREATE DATABASE IF NOT EXISTS lake.db;
CREATE TABLE IF NOT EXISTS lake.db.archive (k STRING, a BIGINT, b BIGINT);
