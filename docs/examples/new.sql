SET 'table.exec.state.ttl' = '30 d';

CREATE TABLE orders (user_id INT, price INT, tax INT) WITH ('connector' = 'datagen');
CREATE TABLE totals (user_id INT, a INT, b INT, c BIGINT) WITH ('connector' = 'print');

INSERT INTO totals SELECT user_id, SUM(tax), SUM(price), COUNT(price) FROM orders GROUP BY user_id;
