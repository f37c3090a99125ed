CREATE TEMPORARY TABLE clicks (
  k STRING, g STRING, a INT, b INT, x INT, a2 INT, x2 INT, f DECIMAL(6, 2), s BIGINT, t1 TIMESTAMP(3),
  arrival AS PROCTIME(), WATERMARK FOR t1 AS t1
) WITH ('connector' = 'feed', 'topic' = 'clicks');

CREATE TEMPORARY TABLE orders (k STRING, g STRING, a INT, b INT, x INT, x2 INT, s BIGINT, t1 TIMESTAMP(3), WATERMARK FOR t1 AS t1)
WITH ('connector' = 'feed', 'topic' = 'orders');

CREATE TEMPORARY TABLE users (k STRING, g STRING, a INT, b INT, x INT, x2 INT, PRIMARY KEY (k) NOT ENFORCED)
WITH ('connector' = 'feed', 'topic' = 'users');

CREATE TEMPORARY TABLE accounts (k STRING, g STRING, a INT, b INT, x INT, x2 INT, s BIGINT, PRIMARY KEY (s) NOT ENFORCED)
WITH ('connector' = 'feed', 'topic' = 'accounts');

CREATE TEMPORARY TABLE changes (k STRING, p DOUBLE, q DOUBLE, r DOUBLE) WITH ('connector' = 'feed');

CREATE TEMPORARY TABLE upserts (k STRING, p DOUBLE, q DOUBLE, r DOUBLE, PRIMARY KEY (k) NOT ENFORCED) WITH ('connector' = 'feed');
