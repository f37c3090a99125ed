"""Reads the tables lake.kept and lake.plain with Spark and PyIceberg, and writes what it finds as JSON."""
import glob
import json
import os
import statistics
import sys
import time

import pyarrow.compute
from pyiceberg.catalog import load_catalog
from pyspark.sql import SparkSession

jars, day, result = sys.argv[1:]
endpoint = os.environ["AWS_ENDPOINT_URL"]
spark = SparkSession.builder.master("local[2]").config(map={
    "spark.driver.extraClassPath": os.pathsep.join(glob.glob(jars + "/*.jar")),
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.memory": "3g",
    "spark.ui.enabled": "false",
    "spark.sql.shuffle.partitions": "2",
    "spark.sql.catalog.glue": "org.apache.iceberg.spark.SparkCatalog",
    "spark.sql.catalog.glue.type": "glue",
    "spark.sql.catalog.glue.glue.endpoint": endpoint,
    "spark.sql.catalog.glue.s3.endpoint": endpoint,
    "spark.sql.catalog.glue.s3.path-style-access": "true",
}).getOrCreate()


def one(sql):
    return spark.sql(sql).first().asDict()


def scan(table):
    start = time.monotonic()
    rows = one(f"""
        SELECT count(*) AS rows,
               bit_xor(xxhash64(event_id, event_name, anonymous_id, user_id, event_time, payload, hr,
                                to_json(utm_params), to_json(clid_params))) AS checksum
        FROM glue.lake.{table} WHERE dt = '{day}'""")
    return rows, time.monotonic() - start


found = {
    "spark": spark.version,
    "events": one("""
        SELECT count(*) AS rows, count(DISTINCT n) AS numbers, min(n) AS first, max(n) AS last
        FROM (SELECT CAST(substring_index(event_id, '-', -1) AS INT) AS n FROM glue.lake.kept)"""),
    "partitions": one("""
        SELECT count(*) AS count, max(data) AS mostDataFiles, sum(deletes) AS deleteFiles
        FROM (SELECT count_if(content = 0) AS data, count_if(content > 0) AS deletes
              FROM glue.lake.kept.files GROUP BY partition)"""),
}

# The first scan of each table warms Spark up.
scans = [{table: scan(table) for table in ("plain", "kept")} for _ in range(4)]
for table in ("plain", "kept"):
    found[table] = dict(scans[0][table][0], seconds=statistics.median(each[table][1] for each in scans[1:]))
spark.stop()

catalog = load_catalog("glue", **{"type": "glue", "glue.endpoint": endpoint, "s3.endpoint": endpoint,
                                  "s3.region": os.environ["AWS_REGION"]})
found["pyiceberg"] = {}
for table in ("kept", "plain"):
    try:
        rows = catalog.load_table("lake." + table).scan().to_arrow()
        events = pyarrow.compute.count_distinct(rows["event_id"]).as_py()
        found["pyiceberg"][table] = {"rows": rows.num_rows, "events": events, "outcome": "is read"}
    except ValueError as refusal:
        found["pyiceberg"][table] = {"outcome": "is refused: " + str(refusal).split(":")[0]}

with open(result, "w") as file:
    json.dump(found, file)
