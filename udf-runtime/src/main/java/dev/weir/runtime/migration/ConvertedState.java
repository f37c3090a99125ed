package dev.weir.runtime.migration;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.runtime.state.CompositeKeySerializationUtils;
import org.apache.flink.runtime.state.FullSnapshotResources;
import org.apache.flink.runtime.state.KeyGroupRange;
import org.apache.flink.runtime.state.KeyValueStateIterator;
import org.apache.flink.runtime.state.KeyedStateHandle;
import org.apache.flink.runtime.state.RegisteredStateMetaInfoBase;
import org.apache.flink.runtime.state.SnappyStreamCompressionDecorator;
import org.apache.flink.runtime.state.StateSerializerProvider;
import org.apache.flink.runtime.state.StreamCompressionDecorator;
import org.apache.flink.runtime.state.metainfo.StateMetaInfoSnapshot;
import org.apache.flink.runtime.state.restore.FullSnapshotRestoreOperation;
import org.apache.flink.runtime.state.restore.KeyGroup;
import org.apache.flink.runtime.state.restore.KeyGroupEntry;
import org.apache.flink.runtime.state.restore.SavepointRestoreResult;
import org.apache.flink.runtime.state.restore.ThrowingIterator;
import org.apache.flink.util.IOUtils;
import org.apache.flink.util.StateMigrationException;
import org.jspecify.annotations.Nullable;

/**
 * The keyed state of a canonical savepoint, converted entry by entry while Flink's own writer reads
 * it.
 */
final class ConvertedState<K> implements FullSnapshotResources<K> {
  private final ThrowingIterator<KeyGroup> keyGroups;
  private final KeyGroupRange range;
  private final TypeSerializer<K> keys;
  private final List<StateMetaInfoSnapshot> states = new ArrayList<>();

  /** By the number of an old state: that of its new one, unless it is dropped. */
  private final Map<Integer, Integer> numbers = new HashMap<>();

  /** Timers have none. */
  private final Map<Integer, EntryConverter> converters = new HashMap<>();

  private long entries;

  ConvertedState(
      KeyedStateHandle savepoint,
      TypeSerializer<K> keys,
      int maxParallelism,
      OperatorConversion conversion,
      ClassLoader classes)
      throws IOException, StateMigrationException {
    this.keys = keys;
    range = savepoint.getKeyGroupRange();
    SavepointRestoreResult old =
        new FullSnapshotRestoreOperation<>(
                range,
                classes,
                List.of(savepoint),
                StateSerializerProvider.fromNewRegisteredSerializer(keys))
            .restore()
            .next();
    keyGroups = old.getRestoredKeyGroups();
    int keyGroupBytes =
        CompositeKeySerializationUtils.computeRequiredBytesInKeyGroupPrefix(maxParallelism);
    long now = System.currentTimeMillis();
    try {
      for (int number = 0; number < old.getStateMetaInfoSnapshots().size(); number++) {
        StateMetaInfoSnapshot state = old.getStateMetaInfoSnapshots().get(number);
        Optional<OperatorConversion.Target> target = conversion.targetOf(state.getName());
        if (state.getBackendStateType() != StateMetaInfoSnapshot.BackendStateType.KEY_VALUE) {
          numbers.put(number, states.size());
          states.add(RegisteredStateMetaInfoBase.fromMetaInfoSnapshot(state).snapshot());
        } else if (target.isPresent()) {
          EntryConverter converter =
              new EntryConverter(state, target.get(), keys, keyGroupBytes, now);
          converters.put(number, converter);
          numbers.put(number, states.size());
          states.add(converter.describe());
        }
      }
    } catch (IOException | RuntimeException e) {
      release();
      throw e;
    }
  }

  /** Those that have been given to the writer. */
  long entries() {
    return entries;
  }

  @Override
  public List<StateMetaInfoSnapshot> getMetaInfoSnapshots() {
    return states;
  }

  @Override
  public KeyGroupRange getKeyGroupRange() {
    return range;
  }

  @Override
  public TypeSerializer<K> getKeySerializer() {
    return keys;
  }

  @Override
  public StreamCompressionDecorator getStreamCompressionDecorator() {
    return SnappyStreamCompressionDecorator.INSTANCE;
  }

  @Override
  public void release() {
    IOUtils.closeQuietly(keyGroups);
  }

  @Override
  public KeyValueStateIterator createKVStateIterator() throws IOException {
    Entries first = new Entries();
    first.next();
    return first;
  }

  private final class Entries implements KeyValueStateIterator {
    /** They are all of the key group and the state that are being read. */
    private final Deque<EntryConverter.Entry> ready = new ArrayDeque<>();

    private @Nullable ThrowingIterator<KeyGroupEntry> unread;
    private @Nullable KeyGroupEntry ahead;
    private int readGroup = -1;
    private int readState = -1;

    private EntryConverter.@Nullable Entry current;
    private int group = -1;
    private int state = -1;
    private boolean newGroup;
    private boolean newState;

    @Override
    public void next() throws IOException {
      boolean more = true;
      while (ready.isEmpty() && more) {
        more = read();
      }
      current = ready.poll();
      if (current != null) {
        int number = requireNonNull(numbers.get(readState));
        newGroup = group != readGroup;
        newState = state != number;
        group = readGroup;
        state = number;
        entries++;
      }
    }

    /** Takes one step, and returns false at the end. */
    private boolean read() throws IOException {
      try {
        if (ahead == null && unread != null && unread.hasNext()) {
          ahead = unread.next();
        }
        EntryConverter converter = converters.get(readState);
        if (ahead != null && ahead.getKvStateId() == readState) {
          if (converter != null) {
            converter.convert(ahead.getKey(), ahead.getValue(), ready::add);
          } else if (numbers.containsKey(readState)) {
            ready.add(new EntryConverter.Entry(ahead.getKey(), ahead.getValue()));
          }
          ahead = null;
          return true;
        }
        if (converter != null) {
          converter.flush(ready::add);
        }
        if (!ready.isEmpty()) {
          return true;
        }
        if (ahead != null) {
          readState = ahead.getKvStateId();
          return true;
        }
        close();
        if (!keyGroups.hasNext()) {
          return false;
        }
        KeyGroup next = keyGroups.next();
        readGroup = next.getKeyGroupId();
        unread = next.getKeyGroupEntries();
        return true;
      } catch (StateMigrationException e) {
        throw new IOException(e);
      }
    }

    @Override
    public int keyGroup() {
      return group;
    }

    @Override
    public int kvStateId() {
      return state;
    }

    @Override
    public byte[] key() {
      return requireNonNull(current).key;
    }

    @Override
    public byte[] value() {
      return requireNonNull(current).value;
    }

    @Override
    public boolean isNewKeyGroup() {
      return newGroup;
    }

    @Override
    public boolean isNewKeyValueState() {
      return newState;
    }

    @Override
    public boolean isValid() {
      return current != null;
    }

    @Override
    public void close() {
      IOUtils.closeQuietly(unread);
      unread = null;
    }
  }
}
