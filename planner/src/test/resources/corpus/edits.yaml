# Jobs, and edits to them. An edit replaces text (in tables.sql too), or adds some at the end.
#   set          goes before the script
#   verdict      what the plan says; the run checks that this is also true
#   also         sinks of the new script alone that must come out right too
#   parallelism  of the new job
#   sample       runs in mvn verify
# A filter that an edit adds passes all of the first half of the data, or whole keys, so that the new script, had it
# run from the start, is the measure of what is right.

Deduplicate:
  sql: |
    CREATE TEMPORARY VIEW unique_events AS
    SELECT id, u, item, n, m FROM (
      SELECT *, ROW_NUMBER() OVER (PARTITION BY id ORDER BY arrival) AS r FROM events) WHERE r = 1;
    INSERT INTO first_out SELECT u, n, m FROM unique_events;
    INSERT INTO lake.db.archive SELECT id, n, m FROM unique_events;
    INSERT INTO upserts SELECT u, SUM(n), SUM(m) FROM unique_events GROUP BY u;
  edits:
    comments, case and layout:
      replace: {"INSERT INTO first_out SELECT u, n": "-- 去重; then on\ninsert into `first_out`\n  select u, /* n */ n"}
      verdict: COMPATIBLE
    the INSERTs change places:
      replace: {"INSERT INTO first_out SELECT u, n, m FROM unique_events;": ""}
      add: INSERT INTO first_out SELECT u, n, m FROM unique_events;
      verdict: COMPATIBLE
    the view and the source table are renamed:
      replace: {unique_events: firsts, "TABLE events": "TABLE clicks", "FROM events": "FROM clicks"}
      verdict: COMPATIBLE
    a filter before it:
      replace: {"FROM events)": "FROM events WHERE millis <> 40000)"}
      verdict: COMPATIBLE
    one INSERT selects UPPER(u):
      replace: {"first_out SELECT u,": "first_out SELECT UPPER(u),"}
      verdict: COMPATIBLE
    one more sink, of other columns:
      add: INSERT INTO second_out SELECT item, m, 0 FROM unique_events;
      also: [second]
      verdict: COMPATIBLE
      sample: true
    an unused source column:
      replace: {"id STRING, u STRING, item STRING, n INT": "extra STRING, id STRING, u STRING, item STRING, n INT"}
      verdict: COMPATIBLE
    parallelism 1 to 2:
      parallelism: 2
      verdict: COMPATIBLE
    the Iceberg sink is removed:
      replace: {"INSERT INTO lake.db.archive SELECT id, n, m FROM unique_events;": ""}
      verdict: DROPS_STATE
      sample: true
    another key:
      replace: {"PARTITION BY id": "PARTITION BY id || u"}
      verdict: INCOMPATIBLE
    the source reads another topic:
      replace: {"'topic' = 'events'": "'topic' = 'other-events'"}
      verdict: INCOMPATIBLE
    the broker under another name:
      replace: {"'events', 'format' = 'json', ${source}": "'events', 'format' = 'json', ${source-by-name}"}
      verdict: UNKNOWN

First row by event time:
  sql: |
    INSERT INTO first_out SELECT u, n, 0 FROM (
      SELECT *, ROW_NUMBER() OVER (PARTITION BY id ORDER BY ts ASC) AS r FROM events) WHERE r = 1;
  edits:
    mini-batches on:
      set: SET 'table.exec.mini-batch.enabled' = 'true'; SET 'table.exec.mini-batch.size' = '5'; SET 'table.exec.mini-batch.allow-latency' = '1 s';
      verdict: COMPATIBLE
    one more stored column:
      replace: {"u, n, 0": "u, n, m"}
      verdict: INCOMPATIBLE
    the last row instead:
      replace: {"ts ASC": "ts DESC"}
      verdict: INCOMPATIBLE

Group aggregate:
  sql: |
    INSERT INTO first_out SELECT u, SUM(n), SUM(m) FROM events GROUP BY u;
  edits:
    aliases and a subquery:
      replace: {"SELECT u, SUM(n), SUM(m) FROM events GROUP BY u": "SELECT who, SUM(x) AS total, SUM(y) FROM (SELECT m AS y, n AS x, u AS who FROM events) GROUP BY who"}
      verdict: COMPATIBLE
    a HAVING:
      replace: {"GROUP BY u": "GROUP BY u HAVING SUM(n) > 0"}
      verdict: COMPATIBLE
    arithmetic on the sums:
      replace: {"SUM(n), SUM(m)": "SUM(n) * 2, SUM(m) + SUM(n)"}
      verdict: COMPATIBLE
    mini-batches on, and so two phases:
      set: SET 'table.exec.mini-batch.enabled' = 'true'; SET 'table.exec.mini-batch.size' = '5'; SET 'table.exec.mini-batch.allow-latency' = '1 s';
      verdict: COMPATIBLE
    a view with ddb_write before it:
      replace:
        INSERT INTO first_out: "CREATE TEMPORARY VIEW written AS SELECT *, ddb_write(id, millis, u, item, 'x') AS f FROM events;\nINSERT INTO first_out"
        FROM events GROUP: FROM written GROUP
      verdict: COMPATIBLE
    one more sink of the same sums, without retractions:
      add: INSERT INTO upserts SELECT u, SUM(n), SUM(m) FROM events GROUP BY u;
      also: [upserts]
      verdict: COMPATIBLE
    a filter for one key:
      replace: {"FROM events": "FROM events WHERE u = 'u1'"}
      verdict: COMPATIBLE
    a look-alike with another filter is added:
      replace: {"INSERT INTO first_out": "INSERT INTO second_out SELECT u, SUM(n), SUM(m) FROM events WHERE item = 'i1' GROUP BY u;\nINSERT INTO first_out"}
      verdict: COMPATIBLE
      sample: true
    the sink writes to another topic:
      replace: {"'topic' = 'first'": "'topic' = 'second'"}
      also: [second]
      verdict: DROPS_STATE
    the SUMs change places:
      replace: {"SUM(n), SUM(m)": "SUM(m), SUM(n)"}
      verdict: COMPATIBLE
      sample: true
    SUM becomes AVG:
      replace: {"SUM(m)": "AVG(m)"}
      verdict: INCOMPATIBLE
    SUM becomes MAX:
      replace: {"SUM(m)": "MAX(m)"}
      verdict: INCOMPATIBLE
    the key becomes UPPER(u):
      replace: {"SELECT u,": "SELECT UPPER(u),", "GROUP BY u": "GROUP BY UPPER(u)"}
      verdict: INCOMPATIBLE
    a summed column becomes BIGINT:
      replace: {"n INT, m INT": "n BIGINT, m INT"}
      verdict: COMPATIBLE
    a topic is added:
      replace: {"'topic' = 'events'": "'topic' = 'events;later-events'"}
      verdict: COMPATIBLE
      sample: true
    it sums over UNNEST instead of events:
      replace: {"FROM events": "FROM events CROSS JOIN UNNEST(tags) AS t (tag)"}
      verdict: INCOMPATIBLE
    a TTL is added:
      set: SET 'table.exec.state.ttl' = '1 h';
      verdict: COMPATIBLE
    another pipeline.max-parallelism:
      set: SET 'pipeline.max-parallelism' = '64';
      verdict: INCOMPATIBLE

Distinct count with a TTL:
  sql: |
    SET 'table.exec.state.ttl' = '1 h';
    INSERT INTO first_out SELECT u, COUNT(DISTINCT item), COUNT(*) FROM events GROUP BY u;
  edits:
    a longer TTL:
      replace: {"1 h": "2 h"}
      verdict: COMPATIBLE
    mini-batches on:
      set: SET 'table.exec.mini-batch.enabled' = 'true'; SET 'table.exec.mini-batch.size' = '5'; SET 'table.exec.mini-batch.allow-latency' = '1 s';
      verdict: COMPATIBLE
    it counts another column:
      replace: {"DISTINCT item": "DISTINCT id"}
      verdict: INCOMPATIBLE

Two look-alike aggregates:
  sql: |
    INSERT INTO first_out SELECT u, SUM(n), 0 FROM events WHERE m < 50 GROUP BY u;
    INSERT INTO second_out SELECT u, SUM(n), 0 FROM events WHERE m >= 50 GROUP BY u;
  edits:
    they change places:
      replace: {"INSERT INTO first_out SELECT u, SUM(n), 0 FROM events WHERE m < 50 GROUP BY u;": ""}
      add: INSERT INTO first_out SELECT u, SUM(n), 0 FROM events WHERE m < 50 GROUP BY u;
      verdict: COMPATIBLE
    one's filter is edited:
      replace: {"m < 50": "m <= 49 AND millis <> 40000"}
      verdict: COMPATIBLE
    one is removed:
      replace: {"INSERT INTO first_out SELECT u, SUM(n), 0 FROM events WHERE m < 50 GROUP BY u;": ""}
      verdict: DROPS_STATE

Aggregate of an aggregate:
  sql: |
    INSERT INTO first_out SELECT 'items', COUNT(*), SUM(total)
    FROM (SELECT item, SUM(n) AS total FROM events GROUP BY item) WHERE total > 100;
  edits:
    a filter on the events:
      replace: {"FROM events": "FROM events WHERE millis <> 40000"}
      verdict: COMPATIBLE
    another filter on the updating sums:
      replace: {"total > 100": "total > 250"}
      verdict: INCOMPATIBLE

Top-N:
  sql: |
    INSERT INTO first_out SELECT u, n, r FROM (
      SELECT u, n, ROW_NUMBER() OVER (PARTITION BY u ORDER BY n DESC) AS r FROM events) WHERE r <= 2;
  edits:
    a projection after it:
      replace: {"SELECT u, n, r FROM": "SELECT u || '!', n + 1, r FROM"}
      verdict: COMPATIBLE
    one more sink of the same ranks:
      add: |
        INSERT INTO second_out SELECT u, n, r FROM (
          SELECT u, n, ROW_NUMBER() OVER (PARTITION BY u ORDER BY n DESC) AS r FROM events) WHERE r <= 2;
      also: [second]
      verdict: COMPATIBLE
    the top 5 instead of 2:
      replace: {"r <= 2": "r <= 5"}
      verdict: INCOMPATIBLE
    the other order:
      replace: {"n DESC": "n ASC"}
      verdict: INCOMPATIBLE

Window aggregate:
  sql: |
    INSERT INTO first_out SELECT u, SUM(n), EXTRACT(SECOND FROM window_end)
    FROM TABLE(TUMBLE(TABLE events, DESCRIPTOR(ts), INTERVAL '10' SECOND)) GROUP BY u, window_start, window_end;
  edits:
    a longer watermark delay, and one more sink:
      replace: {"ts - INTERVAL '1' SECOND": "ts - INTERVAL '2' SECOND"}
      add: INSERT INTO second_out SELECT id, n, m FROM events;
      also: [second]
      verdict: COMPATIBLE
    one phase instead of two:
      set: SET 'table.optimizer.agg-phase-strategy' = 'ONE_PHASE';
      verdict: COMPATIBLE
    another size:
      replace: {"'10' SECOND": "'20' SECOND"}
      verdict: INCOMPATIBLE
    another time zone:
      set: SET 'table.local-time-zone' = 'Asia/Tokyo';
      verdict: INCOMPATIBLE

Window Top-N:
  sql: |
    INSERT INTO first_out SELECT u, total, r FROM (
      SELECT *, ROW_NUMBER() OVER (PARTITION BY window_start, window_end ORDER BY total DESC) AS r FROM (
        SELECT u, window_start, window_end, SUM(n) AS total
        FROM TABLE(HOP(TABLE events, DESCRIPTOR(ts), INTERVAL '5' SECOND, INTERVAL '10' SECOND))
        GROUP BY u, window_start, window_end)) WHERE r <= 2;
  edits:
    a projection after it:
      replace: {"SELECT u, total, r": "SELECT UPPER(u), total, r"}
      verdict: COMPATIBLE
    a longer hopping window:
      replace: {"'10' SECOND": "'20' SECOND"}
      verdict: INCOMPATIBLE

Session window:
  sql: |
    INSERT INTO first_out SELECT u, SUM(n), COUNT(*) FROM events GROUP BY u, SESSION(ts, INTERVAL '3' SECOND);
  edits:
    a filter before it:
      replace: {"FROM events": "FROM events WHERE millis <> 40000"}
      verdict: COMPATIBLE
    a longer gap:
      replace: {"'3' SECOND": "'9' SECOND"}
      verdict: INCOMPATIBLE

Over aggregate:
  sql: |
    INSERT INTO first_out SELECT u, n, SUM(n) OVER (PARTITION BY u ORDER BY ts ROWS BETWEEN 2 PRECEDING AND CURRENT ROW) FROM events;
  edits:
    a projection after it, and a TTL:
      replace: {"CURRENT ROW)": "CURRENT ROW) * 2"}
      set: SET 'table.exec.state.ttl' = '1 h';
      verdict: COMPATIBLE
    a longer frame:
      replace: {"2 PRECEDING": "6 PRECEDING"}
      verdict: INCOMPATIBLE

Join:
  sql: |
    INSERT INTO first_out SELECT e.u, e.n, o.price FROM events e JOIN orders o ON e.u = o.u;
  edits:
    a condition on both sides:
      replace: {"ON e.u = o.u": "ON e.u = o.u WHERE e.n < o.price"}
      verdict: COMPATIBLE
    the sides change places:
      replace: {"events e JOIN orders o": "orders o JOIN events e"}
      verdict: INCOMPATIBLE
    a LEFT JOIN instead:
      replace: {" JOIN": " LEFT JOIN"}
      verdict: INCOMPATIBLE
    it stores another column of the same type:
      replace: {"e.n,": "e.m,"}
      verdict: INCOMPATIBLE

Self-join:
  sql: |
    INSERT INTO first_out SELECT a.u, a.n, b.n
    FROM (SELECT u, n FROM events WHERE m < 50) a JOIN (SELECT u, n FROM events WHERE m >= 50) b ON a.u = b.u;
  edits:
    the sides' filters change places:
      replace: {"m < 50) a": "m >= 50) a", "m >= 50) b": "m < 50) b"}
      verdict: INCOMPATIBLE

Interval join:
  sql: |
    INSERT INTO first_out SELECT e.u, e.n, o.price FROM events e, orders o
    WHERE e.u = o.u AND o.ts BETWEEN e.ts AND e.ts + INTERVAL '4' SECOND;
  edits:
    a projection after it:
      replace: {"SELECT e.u, e.n,": "SELECT e.u || '!', e.n * 2,"}
      verdict: COMPATIBLE
    a wider interval:
      replace: {"'4' SECOND;": "'20' SECOND;"}
      verdict: INCOMPATIBLE

Temporal join:
  sql: |
    INSERT INTO first_out SELECT v.city, e.n, 0 FROM events e JOIN users FOR SYSTEM_TIME AS OF e.ts AS v ON e.u = v.u;
  edits:
    a LEFT JOIN instead:
      replace: {" JOIN": " LEFT JOIN"}
      verdict: COMPATIBLE
    one more column of the versioned table:
      replace: {"e.n, 0": "e.n, v.tier"}
      verdict: INCOMPATIBLE

Async lookup join:
  sql: |
    INSERT INTO first_out SELECT d.meaning, e.n, 0 FROM events e JOIN names FOR SYSTEM_TIME AS OF e.arrival AS d ON e.u = d.word;
  edits:
    a projection after it:
      replace: {"d.meaning,": "UPPER(d.meaning),"}
      verdict: COMPATIBLE
    waiting rows hold another column:
      replace: {"e.n, 0": "e.m, 0"}
      verdict: INCOMPATIBLE

Changelog normalisation:
  sql: |
    INSERT INTO first_out SELECT city, tier, 0 FROM users;
  edits:
    a projection after it:
      replace: {"SELECT city, tier, 0": "SELECT UPPER(city), tier + 1, 0"}
      verdict: COMPATIBLE
    a stored column's type changes:
      replace: {"tier INT": "tier BIGINT"}
      verdict: COMPATIBLE

Upsert materialiser:
  sql: |
    INSERT INTO upserts SELECT city, tier, millis FROM users;
  edits:
    one more sink:
      add: INSERT INTO second_out SELECT id, n, m FROM events;
      verdict: COMPATIBLE
    another expression for a stored column:
      replace: {"city, tier, millis": "city, tier + 1, millis"}
      verdict: INCOMPATIBLE

MATCH_RECOGNIZE:
  sql: |
    INSERT INTO first_out SELECT u, low, high FROM (SELECT u, n, ts FROM events) MATCH_RECOGNIZE (
      PARTITION BY u ORDER BY ts MEASURES A.n AS low, C.n AS high AFTER MATCH SKIP TO NEXT ROW
      PATTERN (A B C) DEFINE A AS A.n > 0, C AS C.n > 0);
  edits:
    other measures:
      replace: {"C.n AS high": "B.n + C.n AS high"}
      verdict: COMPATIBLE
    another condition:
      replace: {"A.n > 0": "A.n > 80"}
      verdict: INCOMPATIBLE
    another pattern:
      replace: {"(A B C)": "(B A C)"}
      verdict: INCOMPATIBLE

Join with a constant:
  sql: |
    INSERT INTO first_out SELECT o.item, e.n, o.price FROM events e JOIN orders o ON e.u = o.u WHERE o.item = 'i1';
  edits:
    another constant, which the optimiser puts in the column's place:
      replace: {"'i1'": "'i2'"}
      verdict: INCOMPATIBLE

Join with a filter after it:
  sql: |
    INSERT INTO first_out SELECT e.u, e.n, o.price FROM events e JOIN orders o ON e.u = o.u WHERE o.price > 20;
  edits:
    a narrower one, which the optimiser applies before the join:
      replace: {"> 20": "> 60"}
      verdict: INCOMPATIBLE

Aggregate with a HAVING on its key:
  sql: |
    INSERT INTO first_out SELECT u, SUM(n), 0 FROM events GROUP BY u HAVING u < 'u2';
  edits:
    a wider one, which the optimiser applies before the aggregate:
      replace: {"'u2'": "'u3'"}
      verdict: INCOMPATIBLE

Last row of two times:
  sql: |
    CREATE TEMPORARY TABLE timed (
      u STRING, n INT, millis BIGINT, arrived AS TO_TIMESTAMP_LTZ(millis, 3), edited AS TO_TIMESTAMP_LTZ(n, 0), WATERMARK FOR arrived AS arrived
    ) WITH ('connector' = 'kafka', 'topic' = 'events', 'format' = 'json', ${source}, 'scan.startup.mode' = 'earliest-offset');
    INSERT INTO first_out SELECT CAST(arrived AS STRING) || CAST(edited AS STRING), n, 0 FROM (
      SELECT *, ROW_NUMBER() OVER (PARTITION BY u ORDER BY arrived DESC) AS r FROM timed) WHERE r = 1;
  edits:
    by the other time:
      replace: {"FOR arrived AS arrived": "FOR edited AS edited", "BY arrived": "BY edited"}
      verdict: INCOMPATIBLE

Union with tags:
  sql: |
    INSERT INTO first_out SELECT tag, SUM(n), 0 FROM (
      SELECT 'event' AS tag, n FROM events UNION ALL SELECT 'order', price FROM orders) GROUP BY tag;
  edits:
    the tags change places:
      replace: {"'event' AS tag": "'order' AS tag", "'order', price": "'event', price"}
      verdict: INCOMPATIBLE

Over aggregate with an expression beside it:
  sql: |
    INSERT INTO first_out SELECT u || item, SUM(n) OVER (PARTITION BY u ORDER BY ts), 0 AS z FROM events;
  edits:
    a filter after it, for which the optimiser stores the expression's columns in its place:
      replace: {"SELECT u || item, SUM(n) OVER (PARTITION BY u ORDER BY ts), 0 AS z FROM events": "SELECT u || item, total, 0 FROM (SELECT *, SUM(n) OVER (PARTITION BY u ORDER BY ts) AS total FROM events) WHERE total > 0"}
      verdict: INCOMPATIBLE
