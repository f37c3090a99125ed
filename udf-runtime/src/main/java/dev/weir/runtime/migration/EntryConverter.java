package dev.weir.runtime.migration;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.flink.api.common.state.StateDescriptor;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.base.ListSerializer;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.apache.flink.api.common.typeutils.base.MapSerializer;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.CompositeKeySerializationUtils;
import org.apache.flink.runtime.state.ListDelimitedSerializer;
import org.apache.flink.runtime.state.RegisteredKeyValueStateBackendMetaInfo;
import org.apache.flink.runtime.state.metainfo.StateMetaInfoSnapshot;
import org.apache.flink.runtime.state.ttl.TtlStateFactory;
import org.apache.flink.runtime.state.ttl.TtlValue;
import org.apache.flink.table.runtime.typeutils.RowDataSerializer;
import org.jspecify.annotations.Nullable;

/**
 * Converts the entries of one keyed state, as a canonical savepoint holds them. An entry's key is
 * its key group, its key and its namespace, and for a map also the map's key.
 */
final class EntryConverter {
  /** One that has been converted. */
  static final class Entry {
    final byte[] key;
    final byte[] value;

    Entry(byte[] key, byte[] value) {
      this.key = key;
      this.value = value;
    }
  }

  private final OperatorConversion.Target target;
  private final StateDescriptor.Type type;
  private final TypeSerializer<?> keys;
  private final TypeSerializer<Object> namespaces;
  private final int keyGroupBytes;
  private final long nowMillis;

  private final TypeSerializer<Object> before;
  private final TypeSerializer<Object> after;
  private final boolean hadTtl;
  private final ValueConverter values;
  private final @Nullable ValueConverter mapKeys;

  /** A join stores a row that has no unique key as a map's key, with how often it came. */
  private final boolean rowsAreKeys;

  private final boolean merges;
  private final DataInputDeserializer in = new DataInputDeserializer();
  private final DataOutputSerializer out = new DataOutputSerializer(256);
  private final ListDelimitedSerializer lists = new ListDelimitedSerializer();

  /** The rows of one join key, which are held back while more of them may become the same. */
  private final Map<ByteBuffer, Object> merging = new LinkedHashMap<>();

  private byte[] mergingPrefix = {};

  @SuppressWarnings("unchecked")
  EntryConverter(
      StateMetaInfoSnapshot state,
      OperatorConversion.Target target,
      TypeSerializer<?> keys,
      int keyGroupBytes,
      long nowMillis)
      throws IOException {
    RegisteredKeyValueStateBackendMetaInfo<Object, Object> info =
        new RegisteredKeyValueStateBackendMetaInfo<>(state);
    this.target = target;
    this.keys = keys;
    this.keyGroupBytes = keyGroupBytes;
    this.nowMillis = nowMillis;
    type = info.getStateType();
    namespaces = info.getNamespaceSerializer();
    TypeSerializer<?> whole = info.getStateSerializer();
    TypeSerializer<?> mapKey = null;
    if (type == StateDescriptor.Type.MAP) {
      mapKey = ((MapSerializer<?, ?>) whole).getKeySerializer();
      whole = ((MapSerializer<?, ?>) whole).getValueSerializer();
    } else if (type == StateDescriptor.Type.LIST) {
      whole = ((ListSerializer<?>) whole).getElementSerializer();
    }
    before = (TypeSerializer<Object>) whole;
    hadTtl = whole instanceof TtlStateFactory.TtlSerializer;
    TypeSerializer<?> plain =
        hadTtl
            ? new Reflected(whole).field("fieldSerializers").list().get(1).as(TypeSerializer.class)
            : whole;
    if (!target.known && ValueConverter.holdsRows(plain)) {
      throw new IllegalStateException(
          "it is not known what the rows in '" + state.getName() + "' are");
    }
    RowConverter rows = target.rows;
    values = rows == null ? ValueConverter.identity(plain) : ValueConverter.of(plain, rows);
    rowsAreKeys =
        rows != null && mapKey instanceof RowDataSerializer && !ValueConverter.holdsRows(plain);
    merges =
        rowsAreKeys && requireNonNull(rows).dropsFields((RowDataSerializer) requireNonNull(mapKey));
    mapKeys =
        mapKey == null
            ? null
            : rowsAreKeys
                ? ValueConverter.of(mapKey, requireNonNull(rows))
                : ValueConverter.identity(mapKey);
    TypeSerializer<?> converted =
        target.hasTtl
            ? new TtlStateFactory.TtlSerializer<>(LongSerializer.INSTANCE, values.after)
            : values.after;
    after = (TypeSerializer<Object>) converted;
  }

  StateMetaInfoSnapshot describe() {
    TypeSerializer<?> whole =
        mapKeys != null
            ? new MapSerializer<>(mapKeys.after, after)
            : type == StateDescriptor.Type.LIST ? new ListSerializer<>(after) : after;
    return new RegisteredKeyValueStateBackendMetaInfo<>(type, target.name, namespaces, whole)
        .snapshot();
  }

  /** Call {@link #flush} before the next entry of another state or key group. */
  void convert(byte[] key, byte[] value, Consumer<Entry> converted) throws IOException {
    if (target.rows == null && hadTtl == target.hasTtl) {
      converted.accept(new Entry(key, value));
      return;
    }
    if (type == StateDescriptor.Type.LIST) {
      List<Object> elements =
          lists.deserializeList(value, before).stream()
              .filter(this::isAlive)
              .map(this::convertValue)
              .collect(toList());
      if (!elements.isEmpty()) {
        converted.accept(new Entry(key, lists.serializeList(elements, after)));
      }
      return;
    }
    in.setBuffer(value);
    if (mapKeys != null && in.readBoolean()) {
      throw new IllegalStateException("'" + target.name + "' holds a null value");
    }
    Object old = before.deserialize(in);
    if (!isAlive(old)) {
      return;
    }
    if (!rowsAreKeys) {
      converted.accept(new Entry(key, serialize(convertValue(old))));
      return;
    }
    byte[] prefix = prefixOf(key);
    if (!merges || !Arrays.equals(prefix, mergingPrefix)) {
      flush(converted);
    }
    mergingPrefix = prefix;
    ValueConverter row = requireNonNull(mapKeys);
    out.clear();
    out.write(prefix);
    row.after.serialize(row.convert.apply(row.before.deserialize(in)), out);
    merging.merge(ByteBuffer.wrap(out.getCopyOfBuffer()), convertValue(old), EntryConverter::sum);
  }

  void flush(Consumer<Entry> converted) throws IOException {
    for (Map.Entry<ByteBuffer, Object> row : merging.entrySet()) {
      converted.accept(new Entry(row.getKey().array(), serialize(row.getValue())));
    }
    merging.clear();
  }

  /** Leaves the input at the map's key. */
  private byte[] prefixOf(byte[] key) throws IOException {
    boolean ambiguous = CompositeKeySerializationUtils.isAmbiguousKeyPossible(keys, namespaces);
    in.setBuffer(key);
    in.skipBytesToRead(keyGroupBytes);
    CompositeKeySerializationUtils.readKey(keys, in, ambiguous);
    CompositeKeySerializationUtils.readNamespace(namespaces, in, ambiguous);
    return Arrays.copyOf(key, in.getPosition());
  }

  private boolean isAlive(Object old) {
    return !hadTtl
        || target.oldTtlMillis == 0
        || nowMillis - ((TtlValue<?>) old).getLastAccessTimestamp() < target.oldTtlMillis;
  }

  private Object convertValue(Object old) {
    Object value = values.convert.apply(hadTtl ? ((TtlValue<?>) old).getUserValue() : old);
    return target.hasTtl
        ? new TtlValue<>(value, hadTtl ? ((TtlValue<?>) old).getLastAccessTimestamp() : nowMillis)
        : value;
  }

  private byte[] serialize(Object value) throws IOException {
    out.clear();
    if (mapKeys != null) {
      out.writeBoolean(false);
    }
    after.serialize(value, out);
    return out.getCopyOfBuffer();
  }

  /** An outer side also has each row's number of partners, which is the same for equal rows. */
  private static Object sum(Object one, Object other) {
    if (one instanceof TtlValue) {
      TtlValue<?> first = (TtlValue<?>) one;
      TtlValue<?> second = (TtlValue<?>) other;
      return new TtlValue<>(
          sum(requireNonNull(first.getUserValue()), requireNonNull(second.getUserValue())),
          Math.max(first.getLastAccessTimestamp(), second.getLastAccessTimestamp()));
    }
    if (one instanceof Tuple2) {
      return Tuple2.of(
          sum(((Tuple2<?, ?>) one).f0, ((Tuple2<?, ?>) other).f0), ((Tuple2<?, ?>) one).f1);
    }
    return Math.addExact((Integer) one, (Integer) other);
  }
}
