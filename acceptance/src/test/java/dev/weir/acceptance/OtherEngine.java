package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.SANDBOX;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.iceberg.FileFormat;
import org.apache.iceberg.FileScanTask;
import org.apache.iceberg.RewriteFiles;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.aws.glue.GlueCatalog;
import org.apache.iceberg.catalog.Namespace;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.iceberg.data.GenericAppenderFactory;
import org.apache.iceberg.data.IcebergGenerics;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.io.CloseableIterable;
import org.apache.iceberg.io.DataWriter;
import org.apache.iceberg.io.OutputFileFactory;

/** What someone else does to the sandbox's lake, through Iceberg's own API. */
final class OtherEngine {
  private static final GlueCatalog CATALOG = new GlueCatalog();

  static {
    Map<String, String> properties = new HashMap<>(SANDBOX.account().icebergProperties());
    properties.put("warehouse", "s3://warehouse");
    CATALOG.initialize("other", properties);
  }

  private OtherEngine() {}

  static Table create(String database, String name, Schema schema, Map<String, String> properties) {
    if (!CATALOG.namespaceExists(Namespace.of(database))) {
      CATALOG.createNamespace(Namespace.of(database));
    }
    return CATALOG
        .buildTable(TableIdentifier.of(database, name), schema)
        .withProperties(properties)
        .create();
  }

  /** Rewrites a table that has no partitions and no deletes as one file. */
  static void compact(Table table) throws IOException {
    DataWriter<Record> writer =
        new GenericAppenderFactory(table.schema())
            .newDataWriter(
                OutputFileFactory.builderFor(table, 0, 0).build().newOutputFile(),
                FileFormat.PARQUET,
                null);
    RewriteFiles rewrite = table.newRewrite();
    try (writer;
        CloseableIterable<Record> rows = IcebergGenerics.read(table).build();
        CloseableIterable<FileScanTask> files = table.newScan().planFiles()) {
      rows.forEach(writer::write);
      files.forEach(task -> rewrite.deleteFile(task.file()));
    }
    rewrite.addFile(writer.toDataFile()).commit();
  }

  static void expireAllButOne(Table table) {
    table.expireSnapshots().expireOlderThan(Long.MAX_VALUE).retainLast(1).commit();
  }
}
