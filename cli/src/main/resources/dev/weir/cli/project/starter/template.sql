-- A count that has had no event for this long starts again from 0.
SET 'table.exec.state.ttl' = '${state_ttl}';

-- Read as text, so that a message that is not JSON is counted too.
CREATE TEMPORARY TABLE events (
  payload STRING
) WITH (
  'connector' = 'kafka',
  'topic' = '${source_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'properties.group.id' = 'weir-NAME',
  'properties.isolation.level' = 'read_committed',
  'scan.startup.mode' = 'earliest-offset',
  'format' = 'raw',
  ${kafka_options}
);

CREATE TEMPORARY TABLE counts (
  event_name STRING,
  total BIGINT,
  PRIMARY KEY (event_name) NOT ENFORCED
) WITH (
  'connector' = 'upsert-kafka',
  'topic' = '${sink_topic}',
  'properties.bootstrap.servers' = '${bootstrap_servers}',
  'key.format' = 'raw',
  'value.format' = 'json',
  ${kafka_options}
);

INSERT INTO counts
SELECT event_name, COUNT(*)
FROM (SELECT COALESCE(JSON_VALUE(payload, '$.event_name'), 'unnamed') AS event_name FROM events)
GROUP BY event_name;
