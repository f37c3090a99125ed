package dev.weir.runtime.iceberg;

import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.encryption.EncryptionManager;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.LocationProvider;

/** A catalog's operations on a table, for a subclass that checks its refreshes and commits. */
public abstract class ForwardingOperations implements TableOperations {
  protected final TableOperations catalog;

  protected ForwardingOperations(TableOperations catalog) {
    this.catalog = catalog;
  }

  @Override
  public final TableMetadata current() {
    return catalog.current();
  }

  @Override
  public final FileIO io() {
    return catalog.io();
  }

  @Override
  public final EncryptionManager encryption() {
    return catalog.encryption();
  }

  @Override
  public final String metadataFileLocation(String fileName) {
    return catalog.metadataFileLocation(fileName);
  }

  @Override
  public final LocationProvider locationProvider() {
    return catalog.locationProvider();
  }

  @Override
  public final TableOperations temp(TableMetadata uncommitted) {
    return catalog.temp(uncommitted);
  }

  @Override
  public final long newSnapshotId() {
    return catalog.newSnapshotId();
  }
}
