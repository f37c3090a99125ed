CREATE TEMPORARY TABLE arrivals (click_id STRING) WITH ('connector' = 'benchmark');

CREATE TEMPORARY VIEW written AS
SELECT *, ddb_write(fingerprint, click_time, user_id, click_id, 'gclid', utm_params) AS ddb_written
FROM clicks;

INSERT INTO arrivals SELECT click_id FROM written;
