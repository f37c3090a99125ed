-- Without PARTITIONED BY, a key that repeats in a batch fails the job.
CREATE TEMPORARY TABLE items (
  fingerprint STRING,
  click_time BIGINT,
  user_id STRING,
  click_id STRING,
  click_id_name STRING,
  utm_json MAP<STRING, STRING>
) PARTITIONED BY (fingerprint, click_time) WITH (
  'connector' = 'dynamodb',
  'table-name' = 'clicks',
  'aws.region' = 'us-west-2',
  'aws.endpoint' = '${endpoint}'
);

INSERT INTO items SELECT fingerprint, click_time, user_id, click_id, 'gclid', utm_params FROM clicks;
