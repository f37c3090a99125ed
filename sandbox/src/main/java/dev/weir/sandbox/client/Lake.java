package dev.weir.sandbox.client;

import dev.weir.sandbox.wire.Account;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.iceberg.Table;
import org.apache.iceberg.aws.glue.GlueCatalog;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.iceberg.data.IcebergGenerics;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.io.CloseableIterable;

/** Iceberg tables in a Glue catalog, read with Iceberg's own reader. */
public final class Lake implements AutoCloseable {
  private final GlueCatalog catalog = new GlueCatalog();

  /** Opens the catalog with the given id, which is its account's. */
  public Lake(Account account, String catalogId) {
    Map<String, String> properties = new HashMap<>(account.icebergProperties());
    properties.put("glue.id", catalogId);
    catalog.initialize("sandbox", properties);
  }

  public Table table(String database, String table) {
    return catalog.loadTable(TableIdentifier.of(database, table));
  }

  /** The live rows: those that an upsert replaced are not among them. */
  public List<Record> rows(String database, String table) throws IOException {
    try (CloseableIterable<Record> rows = IcebergGenerics.read(table(database, table)).build()) {
      List<Record> all = new ArrayList<>();
      rows.forEach(all::add);
      return all;
    }
  }

  @Override
  public void close() throws IOException {
    catalog.close();
  }
}
