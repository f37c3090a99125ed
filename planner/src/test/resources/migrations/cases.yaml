# Each edit of a group is made to each of its jobs. A job has a place, $1, for the part that is edited,
# and may have $2 for the columns in that part.
# An edit is [before, after]. One that is not exact has a third part: what gives the right rows when it
# runs over all of the data. There x2 and a2 are x and a, but NULL before the deploy.
# The key "outcome" is exact, inexact or reset. "types" replaces a declaration in the new script.

- jobs: &aggregations
    group aggregate: INSERT INTO changes SELECT k, $1 FROM clicks GROUP BY k
    tumbling window: >
      INSERT INTO changes SELECT k || CAST(window_end AS STRING), $1
      FROM TABLE(TUMBLE(TABLE clicks, DESCRIPTOR(t1), INTERVAL '1' MINUTE)) GROUP BY k, window_start, window_end
    hopping window: >
      INSERT INTO changes SELECT k || CAST(window_end AS STRING), $1
      FROM TABLE(HOP(TABLE clicks, DESCRIPTOR(t1), INTERVAL '10' SECOND, INTERVAL '30' SECOND)) GROUP BY k, window_start, window_end
    session group window: INSERT INTO changes SELECT k, $1 FROM clicks GROUP BY k, SESSION(t1, INTERVAL '20' SECOND)
    OVER by arrival: INSERT INTO changes SELECT k, $1 FROM clicks WINDOW w AS (PARTITION BY k ORDER BY arrival)
    OVER by event time: INSERT INTO changes SELECT k, $1 FROM clicks WINDOW w AS (PARTITION BY k ORDER BY t1)
    OVER of three rows: >
      INSERT INTO changes SELECT k, $1 FROM clicks WINDOW w AS (PARTITION BY k ORDER BY t1 ROWS BETWEEN 2 PRECEDING AND CURRENT ROW)
  outcome: exact
  edits:
    aggregates change places: ["SUM(a), SUM(b), MAX(x)", "SUM(b), MAX(x), SUM(a)"]
    aggregates are removed: ["SUM(a), COUNT(DISTINCT g), COUNT(DISTINCT b)", "COUNT(DISTINCT b), 0, 0"]
    SUM and COUNT from AVG: ["AVG(a), SUM(b), 0", "SUM(b), SUM(a), COUNT(a)"]
    AVG from SUM and COUNT: ["SUM(b), SUM(a), COUNT(a)", "AVG(a), SUM(b), 0"]

- jobs: *aggregations
  outcome: exact
  types: {"a INT": "a BIGINT", "DECIMAL(6, 2)": "DECIMAL(12, 3)"}
  edits:
    INT to BIGINT and a wider DECIMAL: ["SUM(a), SUM(f), AVG(a)", "SUM(a), SUM(f), AVG(a)"]

- jobs: *aggregations
  outcome: inexact
  edits:
    aggregates of a new column are added: ["SUM(a), 0, 0", "MAX(x), SUM(a), COUNT(x)", "MAX(x2), SUM(a), COUNT(x2)"]

- jobs: &retracted
    group aggregate of changes: INSERT INTO changes SELECT k, $1 FROM accounts GROUP BY k
    group aggregate of upserts: INSERT INTO upserts SELECT g, $1 FROM users GROUP BY g
  outcome: exact
  edits:
    aggregates with views change places: ["MAX(a), MIN(b), COUNT(DISTINCT a)", "COUNT(DISTINCT a), MIN(b), MAX(a)"]
    COUNT and AVG from SUM: ["SUM(a), 0, 0", "COUNT(*), AVG(a), COUNT(a)"]

- jobs:
    group aggregate of upserts: INSERT INTO upserts SELECT g, $1 FROM users GROUP BY g
    group aggregate of last rows: >
      INSERT INTO changes SELECT g, $1
      FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY arrival DESC) AS n FROM clicks) WHERE n = 1 GROUP BY g
  outcome: inexact
  edits:
    aggregates of a new column are added: ["SUM(a), 0, 0", "SUM(a), SUM(x + 1), MAX(x)", "SUM(a), SUM(x2 + 1), MAX(x2)"]

- jobs: *retracted
  outcome: reset
  edits:
    an aggregate would take back rows that it never saw: ["SUM(a), 0, 0", "SUM(a), MAX(a), 0"]

- jobs:
    group aggregate: INSERT INTO changes SELECT k, $1 FROM clicks GROUP BY k
    group aggregate with a materializer: INSERT INTO upserts SELECT UPPER(k), $1 FROM clicks GROUP BY k
    Top-N of a group aggregate: >
      INSERT INTO changes SELECT k, p, q, r FROM (SELECT *, ROW_NUMBER() OVER (ORDER BY p DESC, k) AS n
      FROM (SELECT k, $1 FROM clicks GROUP BY k) AS t (k, p, q, r)) WHERE n <= 2
    join with a group aggregate: >
      INSERT INTO changes SELECT t.k || o.g, p, q, r FROM (SELECT k, $1 FROM clicks GROUP BY k) AS t (k, p, q, r) JOIN orders o ON t.k = o.k
  outcome: inexact
  edits:
    aggregates of a summed column are added: ["SUM(a), SUM(b), 0", "SUM(a), MAX(a), COUNT(a)", "SUM(a), MAX(a2), COUNT(a2)"]

- jobs:
    sum of sums: INSERT INTO upserts SELECT g, $1 FROM (SELECT k, g, SUM(a) AS p, SUM(b) AS q, AVG(x) AS r FROM clicks GROUP BY k, g) GROUP BY g
  outcome: exact
  edits:
    both steps lose an aggregate: ["SUM(p), MAX(q), SUM(r)", "SUM(r), SUM(p), 0"]

- jobs: &rows
    last row by arrival: >
      INSERT INTO changes SELECT k, $1 FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY arrival DESC) AS n
      FROM (SELECT k, arrival, $2 FROM clicks)) WHERE n = 1
    last row by event time: >
      INSERT INTO changes SELECT k, $1 FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY t1 DESC) AS n
      FROM (SELECT k, t1, $2 FROM clicks)) WHERE n = 1
    Top-N: >
      INSERT INTO changes SELECT k, $1 FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY s DESC) AS n
      FROM (SELECT k, s, $2 FROM clicks)) WHERE n <= 2
    Top-1: >
      INSERT INTO changes SELECT k, $1 FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY s DESC) AS n
      FROM (SELECT k, s, $2 FROM clicks)) WHERE n <= 1
    join: INSERT INTO changes SELECT c.k, $1 FROM (SELECT k, $2 FROM clicks) c JOIN (SELECT k FROM orders) o ON c.k = o.k
    outer join: INSERT INTO changes SELECT o.k, $1 FROM (SELECT k, g FROM orders) o FULL JOIN (SELECT k, g, $2 FROM clicks) c ON c.k = o.k AND c.g = o.g
    changelog normalisation: INSERT INTO changes SELECT k, $1 FROM (SELECT k, $2 FROM users)
    join with upserts: INSERT INTO changes SELECT o.g, $1 FROM (SELECT k, g FROM orders) o LEFT JOIN (SELECT k, $2 FROM users) u ON o.k = u.k
  outcome: exact
  edits:
    stored columns are removed: ["a, b, x", "0, a, 0"]

- jobs: *rows
  outcome: exact
  types: {"a INT": "a BIGINT"}
  edits:
    a stored INT becomes BIGINT: ["a, b, 0", "a, b, 0"]

- jobs: *rows
  outcome: exact
  types: {"a INT, b INT": "b INT, a INT"}
  edits:
    stored columns change places: ["a, b, 0", "b, a, 0"]

- jobs: *rows
  outcome: inexact
  edits:
    a stored column is added: ["a, b, 0", "a, b, x", "a, b, x2"]

- jobs:
    join of changes into a sink without a key: INSERT INTO changes SELECT c.k, $1 FROM accounts c JOIN (SELECT k FROM orders) o ON c.k = o.k
    Top-N of changes: >
      INSERT INTO changes SELECT k, $1 FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY s) AS n FROM accounts) WHERE n <= 2
  outcome: reset
  edits:
    a retraction would not match the old row: ["a, b, 0", "a, b, x"]

- jobs:
    group aggregate: $1 INSERT INTO changes SELECT k, SUM(a), COUNT(DISTINCT x), 0 FROM clicks GROUP BY k
    group aggregate of upserts, with a materializer: $1 INSERT INTO upserts SELECT UPPER(g), MAX(a), SUM(b), 0 FROM users GROUP BY g
    first row: >
      $1 INSERT INTO changes SELECT k, a, b, 0 FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k, g ORDER BY arrival) AS n FROM clicks) WHERE n = 1
    Top-N of changes: >
      $1 INSERT INTO changes SELECT k, a, b, n FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY s) AS n FROM accounts) WHERE n <= 2
    outer join: $1 INSERT INTO changes SELECT c.k, c.a, u.b, 0 FROM clicks c LEFT JOIN accounts u ON c.k = u.k
    OVER by arrival: >
      $1 INSERT INTO changes SELECT k, SUM(a) OVER w, COUNT(DISTINCT g) OVER w, 0 FROM clicks WINDOW w AS (PARTITION BY k ORDER BY arrival)
  outcome: exact
  edits:
    a TTL is added: ["", "SET 'table.exec.state.ttl' = '1 h';"]
    a TTL is removed: ["SET 'table.exec.state.ttl' = '1 h';", ""]
