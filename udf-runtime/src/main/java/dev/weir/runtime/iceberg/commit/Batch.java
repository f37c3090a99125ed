package dev.weir.runtime.iceberg.commit;

import static java.util.stream.Collectors.toList;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.apache.flink.core.io.SimpleVersionedSerialization;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Table;
import org.apache.iceberg.flink.sink.DeltaManifests;
import org.apache.iceberg.flink.sink.DeltaManifestsSerializer;
import org.apache.iceberg.flink.sink.FlinkManifestUtil;
import org.apache.iceberg.io.OutputFile;
import org.apache.iceberg.io.WriteResult;

/**
 * The files of one checkpoint, listed in temporary manifests that the state points to. It nearly
 * always has one step or none, and is then stored as Iceberg's own committer stores it. See {@link
 * WriteResults} for when it has more.
 */
final class Batch {
  static final Batch EMPTY = new Batch(new byte[0]);

  private final byte[] stored;

  Batch(byte[] stored) {
    this.stored = stored;
  }

  static Batch write(List<WriteResult> steps, PartitionSpec spec, Supplier<OutputFile> manifests)
      throws IOException {
    ByteArrayOutputStream stored = new ByteArrayOutputStream();
    for (WriteResult step : steps) {
      stored.write(
          SimpleVersionedSerialization.writeVersionAndSerialize(
              DeltaManifestsSerializer.INSTANCE,
              FlinkManifestUtil.writeCompletedFiles(step, manifests, spec)));
    }
    return new Batch(stored.toByteArray());
  }

  byte[] stored() {
    return stored;
  }

  boolean isEmpty() {
    return manifests().isEmpty();
  }

  List<ManifestFile> manifests() {
    return steps().stream().flatMap(step -> step.manifests().stream()).collect(toList());
  }

  /** Reads each step's files, with partition values of the types that the table has now. */
  List<WriteResult> read(Table table) throws IOException {
    List<WriteResult> results = new ArrayList<>();
    for (DeltaManifests step : steps()) {
      results.add(FlinkManifestUtil.readCompletedFiles(step, table.io(), table.specs()));
    }
    return results;
  }

  private List<DeltaManifests> steps() {
    List<DeltaManifests> steps = new ArrayList<>();
    DataInputDeserializer in = new DataInputDeserializer(stored);
    try {
      while (in.available() > 0) {
        steps.add(
            SimpleVersionedSerialization.readVersionAndDeSerialize(
                DeltaManifestsSerializer.INSTANCE, in));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return steps;
  }
}
