package dev.weir.runtime.iceberg.upkeep.retention;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.exceptions.NotFoundException;
import org.apache.iceberg.io.FileInfo;
import org.apache.iceberg.io.SupportsPrefixOperations;
import org.apache.iceberg.util.LocationUtil;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Deletes the old files in a table's folders that neither the table nor a savepoint refers to. */
public final class OrphanRemoval {
  private static final Logger LOG = LoggerFactory.getLogger(OrphanRemoval.class);

  /** Job, operator, subtask, attempt, checkpoint, count and perhaps a suffix. */
  private static final Pattern FLINK_MANIFEST =
      Pattern.compile("\\p{XDigit}{32}-.+-\\d{5,}-\\d+--?\\d+-\\d{5,}(-.*)?\\.avro");

  private static final String UUID = "table-uuid";
  private static final String SEQUENCE = "last-sequence-number";
  private static final String SNAPSHOT = "current-snapshot-id";
  private static final Pattern TABLE_METADATA = Pattern.compile(".*\\.metadata\\.json(\\.gz)?");

  // Only what Iceberg is known to write can be an orphan.
  private static final Pattern DATA = Pattern.compile("[^._].*\\.(parquet|avro|orc|puffin)");
  private static final Pattern METADATA =
      Pattern.compile(
          "[^._].*(\\.metadata\\.json(\\.gz)?|-m\\d+\\.avro|\\.stats)|(snap|optimized-m)-.*\\.avro");

  private final Table table;
  private final TableOperations catalog;
  private final Runnable progress;
  private final NeededFiles needed;
  private final Set<String> ownMetadata = new HashSet<>();

  private OrphanRemoval(Table table, Runnable progress) {
    this.table = table;
    this.catalog = ((HasTableOperations) table).operations();
    this.progress = progress;
    needed = new NeededFiles(table.io(), progress);
  }

  public static void run(Table table, long olderThanMillis, Runnable progress) {
    if (!(table.io() instanceof SupportsPrefixOperations)) {
      throw new UnsupportedOperationException(
          table.io().getClass().getName() + " cannot list files. Use S3FileIO.");
    }
    new OrphanRemoval(table, progress).removeOlderThan(olderThanMillis);
  }

  private void removeOlderThan(long millis) {
    TableMetadata before = catalog.refresh();
    String data = folder(before.location()) + "data/";
    String metadata = folder(before.location()) + "metadata/";
    addMetadataLog(before);
    TableCopies copies = new TableCopies(before);
    // The committer deletes a temporary manifest after it has committed the files. So those are
    // read first and the table afterwards, and a file that moves between them is seen in one.
    for (String folder : List.of(data, metadata)) {
      list(
          folder,
          file -> {
            addIfFlinkManifest(file);
            refuseIfOfAnotherTable(file, before, copies);
          });
    }
    Stream.of(before.property("flink.manifests.location", ""), catalog.metadataFileLocation(""))
        .filter(location -> !location.isEmpty() && !folder(location).equals(metadata))
        .forEach(location -> list(folder(location), this::addIfFlinkManifest));

    TableMetadata now = catalog.refresh();
    copies.refuseIfAny(now, table.io(), progress);
    addMetadataLog(now);
    needed.addStatistics(now);
    now.snapshots().forEach(needed::addSnapshot);

    FileDeleter deleter = new FileDeleter(table.io(), progress);
    Map.of(data, DATA, metadata, METADATA)
        .forEach(
            (folder, kinds) ->
                list(
                    folder,
                    file -> {
                      if (file.createdAtMillis() < millis && isOrphan(file.location(), kinds)) {
                        deleter.delete(file.location());
                      }
                    }));
    LOG.info("Deleted {} orphan files of {}.", deleter.flush(), table.name());
  }

  private boolean isOrphan(String location, Pattern kinds) {
    String name = NeededFiles.nameOf(location);
    return kinds.matcher(name).matches()
        && !FLINK_MANIFEST.matcher(name).matches()
        && !needed.contains(location);
  }

  private void addMetadataLog(TableMetadata metadata) {
    ownMetadata.add(metadata.metadataFileLocation());
    metadata.previousFiles().forEach(previous -> ownMetadata.add(previous.file()));
    ownMetadata.forEach(needed::add);
  }

  private void addIfFlinkManifest(FileInfo file) {
    if (FLINK_MANIFEST.matcher(NeededFiles.nameOf(file.location())).matches() && file.size() > 0) {
      try {
        needed.addManifest(table.io().newInputFile(file.location(), file.size()));
      } catch (NotFoundException e) {
        LOG.debug("{} has been committed since it was listed.", file.location());
      } catch (CancellationException e) {
        throw e;
      } catch (RuntimeException e) {
        throw new IllegalStateException(
            "Cannot tell which files a savepoint needs, since "
                + file.location()
                + " cannot be read.",
            e);
      }
    }
  }

  private void refuseIfOfAnotherTable(FileInfo file, TableMetadata own, TableCopies copies) {
    String location = file.location();
    if (!TABLE_METADATA.matcher(location).matches() || ownMetadata.contains(location)) {
      return;
    }
    try {
      Map<String, String> head = headOf(location);
      if (!Objects.equals(head.get(UUID), own.uuid())) {
        throw new IllegalStateException(
            location
                + " is not of this table, so another table may keep its files in the same folders."
                + " Give each table its own location. If the other was dropped, delete its"
                + " metadata.json files.");
      }
      copies.consider(
          location,
          Long.parseLong(head.getOrDefault(SEQUENCE, "0")),
          Long.parseLong(head.getOrDefault(SNAPSHOT, "-1")));
    } catch (NotFoundException e) {
      LOG.debug("{} has been deleted since it was listed.", location);
    }
  }

  private Map<String, String> headOf(String location) {
    boolean zipped = location.endsWith(".gz") || location.endsWith(".gz.metadata.json");
    try (InputStream stream = table.io().newInputFile(location).newStream();
        JsonParser json =
            new JsonFactory().createParser(zipped ? new GZIPInputStream(stream) : stream)) {
      // They stand near the beginning of a file that may be very large.
      Map<String, String> head = new HashMap<>();
      json.nextToken();
      while (!head.keySet().containsAll(List.of(UUID, SNAPSHOT, SEQUENCE))
          && json.nextToken() == JsonToken.FIELD_NAME) {
        String field = json.currentName();
        if (json.nextToken().isScalarValue() && !json.hasToken(JsonToken.VALUE_NULL)) {
          head.put(field, json.getText());
        }
        json.skipChildren();
        if ("1".equals(head.get("format-version"))) {
          head.put(SEQUENCE, "0");
        }
      }
      return head;
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot tell which table " + location + " belongs to.", e);
    }
  }

  private void list(String folder, Consumer<FileInfo> action) {
    Iterator<FileInfo> files;
    try {
      files = ((SupportsPrefixOperations) table.io()).listPrefix(folder).iterator();
    } catch (UncheckedIOException e) {
      if (e.getCause() instanceof FileNotFoundException) {
        return;
      }
      throw e;
    }
    while (files.hasNext()) {
      progress.run();
      action.accept(files.next());
    }
  }

  private static String folder(String location) {
    return LocationUtil.stripTrailingSlash(location) + "/";
  }
}
