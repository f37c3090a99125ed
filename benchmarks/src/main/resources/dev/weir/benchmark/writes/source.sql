CREATE TEMPORARY TABLE clicks (
  fingerprint STRING,
  click_time BIGINT,
  user_id STRING,
  click_id STRING,
  utm_params MAP<STRING, STRING>
) WITH ('connector' = 'benchmark');
