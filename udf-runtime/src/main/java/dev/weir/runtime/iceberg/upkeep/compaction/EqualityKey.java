package dev.weir.runtime.iceberg.upkeep.compaction;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.apache.iceberg.Schema;
import org.apache.iceberg.StructLike;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.data.InternalRecordWrapper;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.types.Conversions;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.types.TypeUtil;
import org.apache.iceberg.types.Types.NestedField;
import org.apache.iceberg.types.Types.StructType;
import org.apache.iceberg.util.ByteBuffers;

/** The columns that an equality delete goes by, and a row's values in them as comparable bytes. */
final class EqualityKey {
  private final Schema schema;
  private final InternalRecordWrapper internal;
  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

  EqualityKey(Set<Integer> fieldIds, TableMetadata table) {
    List<Schema> newestFirst = new ArrayList<>(table.schemas());
    newestFirst.sort(
        Comparator.comparing((Schema old) -> old.schemaId() == table.currentSchemaId())
            .thenComparing(Schema::schemaId)
            .reversed());
    // A column of the key may have been dropped since, and another widened after that.
    Schema withAll =
        newestFirst.stream()
            .filter(old -> fieldIds.stream().allMatch(id -> old.findField(id) != null))
            .findFirst()
            .orElseThrow(
                () ->
                    new IllegalStateException(
                        "No schema of the table has the fields " + fieldIds + " of its deletes."));
    schema =
        new Schema(widest(TypeUtil.select(withAll.asStruct(), fieldIds), newestFirst).fields());
    internal = new InternalRecordWrapper(schema.asStruct());
  }

  Schema schema() {
    return schema;
  }

  /** NULL equals NULL here, as Iceberg's specification says. */
  ByteBuffer of(Record row) {
    bytes.reset();
    append(schema.asStruct(), internal.wrap(row));
    return ByteBuffer.wrap(bytes.toByteArray());
  }

  private static StructType widest(StructType struct, List<Schema> newestFirst) {
    List<NestedField> fields = new ArrayList<>();
    for (NestedField field : struct.fields()) {
      Type type =
          field.type().isStructType()
              ? widest(field.type().asStructType(), newestFirst)
              : newestFirst.stream()
                  .map(schema -> schema.findType(field.fieldId()))
                  .filter(Objects::nonNull)
                  .findFirst()
                  .orElseThrow();
      fields.add(NestedField.optional(field.fieldId(), field.name(), type));
    }
    return StructType.of(fields);
  }

  private void append(StructType struct, StructLike row) {
    for (int i = 0; i < struct.fields().size(); i++) {
      Type type = struct.fields().get(i).type();
      Object value = row.get(i, Object.class);
      bytes.write(value == null ? 0 : 1);
      if (value != null && type.isStructType()) {
        append(type.asStructType(), (StructLike) value);
      } else if (value != null) {
        byte[] encoded = encode(type, value);
        for (int shift = 0; shift < Integer.SIZE; shift += Byte.SIZE) {
          bytes.write(encoded.length >>> shift);
        }
        bytes.writeBytes(encoded);
      }
    }
  }

  private static byte[] encode(Type type, Object value) {
    // As text, all NaNs are one value and the two zeros are not, which is how readers compare.
    return value instanceof CharSequence || value instanceof Float || value instanceof Double
        ? value.toString().getBytes(UTF_8)
        : ByteBuffers.toByteArray(Conversions.toByteBuffer(type, value));
  }
}
