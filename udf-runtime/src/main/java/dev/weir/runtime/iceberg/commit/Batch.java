package dev.weir.runtime.iceberg.commit;

import static java.util.stream.Collectors.toList;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.flink.core.io.SimpleVersionedSerialization;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.iceberg.GenericManifestFile;
import org.apache.iceberg.GenericPartitionFieldSummary;
import org.apache.iceberg.ManifestContent;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Table;
import org.apache.iceberg.avro.AvroEncoderUtil;
import org.apache.iceberg.avro.AvroSchemaUtil;
import org.apache.iceberg.flink.sink.DeltaManifests;
import org.apache.iceberg.flink.sink.DeltaManifestsSerializer;
import org.apache.iceberg.flink.sink.FlinkManifestUtil;
import org.apache.iceberg.io.OutputFile;
import org.apache.iceberg.io.WriteResult;
import org.apache.iceberg.shaded.org.apache.avro.Schema;
import org.apache.iceberg.types.Types;

/**
 * The files of one checkpoint, listed in temporary manifests that the state points to. It nearly
 * always has one step or none, and is then stored as Iceberg's own committer stores it. See {@link
 * WriteResults} for when it has more.
 */
final class Batch {
  static final Batch EMPTY = new Batch(new byte[0]);

  private static final int SERIALIZER_VERSION = 2;

  /**
   * Without the later fields, which a temporary manifest does not use. The first release fails on
   * them, and a rollback may hand it this state.
   */
  private static final Schema MANIFEST_SCHEMA = manifestSchema();

  private final byte[] stored;

  Batch(byte[] stored) {
    this.stored = stored;
  }

  static Batch write(List<WriteResult> steps, PartitionSpec spec, Supplier<OutputFile> manifests)
      throws IOException {
    DataOutputSerializer stored = new DataOutputSerializer(256);
    for (WriteResult step : steps) {
      byte[] listed =
          serialize(
              FlinkManifestUtil.writeCompletedFiles(step, manifests, spec),
              step.referencedDataFiles());
      stored.writeInt(SERIALIZER_VERSION);
      stored.writeInt(listed.length);
      stored.write(listed);
    }
    return new Batch(stored.getCopyOfBuffer());
  }

  /** As {@link DeltaManifestsSerializer} does, but so that Iceberg 1.7 can read it too. */
  private static byte[] serialize(DeltaManifests step, CharSequence[] referencedDataFiles)
      throws IOException {
    DataOutputSerializer out = new DataOutputSerializer(256);
    for (ManifestContent content : List.of(ManifestContent.DATA, ManifestContent.DELETES)) {
      Optional<ManifestFile> manifest =
          step.manifests().stream().filter(each -> each.content() == content).findFirst();
      byte[] encoded =
          manifest.isPresent()
              ? AvroEncoderUtil.encode(manifest.get(), MANIFEST_SCHEMA)
              : new byte[0];
      out.writeInt(encoded.length);
      out.write(encoded);
    }
    out.writeInt(referencedDataFiles.length);
    for (CharSequence file : referencedDataFiles) {
      out.writeUTF(file.toString());
    }
    return out.getCopyOfBuffer();
  }

  private static Schema manifestSchema() {
    Types.StructType fields =
        Types.StructType.of(
            ManifestFile.schema().columns().stream()
                .filter(field -> field.fieldId() <= ManifestFile.KEY_METADATA.fieldId())
                .collect(toList()));
    return AvroSchemaUtil.convert(
        fields,
        Map.of(
            fields,
            GenericManifestFile.class.getName(),
            ManifestFile.PARTITION_SUMMARY_TYPE,
            GenericPartitionFieldSummary.class.getName()));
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
