package dev.weir.runtime.dynamodb.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.dynamodb.ListedShard;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class EnumeratorStateTest {
  private static final String TABLE = "mails";
  private static final long DAY = Duration.ofDays(1).toMillis();

  /** Readers, checkpoints and failures around one enumerator state. */
  private static final class World {
    final Random random;
    final List<ListedShard> shards = new ArrayList<>(List.of(shard("s0", ""), shard("s1", "")));

    EnumeratorState state = begun();
    int parallelism = 3;

    /** Who holds each split, and which of them have been read to the end. */
    Map<String, Integer> holders = new HashMap<>();

    Set<String> finished = new HashSet<>();

    /** The same at the last completed checkpoint. */
    Map<String, Integer> savedHolders = Map.of();

    Set<String> savedFinished = Set.of();
    byte[] savedState;

    World(long seed) throws IOException {
      random = new Random(seed);
      IntStream.range(0, 4).forEach(n -> state.add(DynamoDbSplit.segment(TABLE, n, 4, 0), ""));
      savedState = StateSerializers.ENUMERATOR.serialize(state);
    }

    void step() throws IOException {
      switch (random.nextInt(12)) {
        case 0, 1 ->
            shards.add(shard("s" + shards.size(), shards.get(random.nextInt(shards.size())).id()));
        case 2 -> checkpoint();
        case 3 -> failOne(random.nextInt(parallelism));
        case 4 -> restartAll();
        case 5 ->
            savedFinished.stream()
                .filter(id -> random.nextBoolean())
                .forEach(id -> state.done(id, 0));
        default -> finishOne();
      }
      handOut();
    }

    void handOut() {
      List<ListedShard> listed = new ArrayList<>(shards);
      Collections.shuffle(listed, random);
      assertThat(state.discover(TABLE, listed, 0)).isEmpty();
      state
          .handOut(parallelism, Set.of(0, 1, 2, 3))
          .forEach((reader, splits) -> splits.forEach(split -> take(reader, split)));
    }

    void take(int reader, DynamoDbSplit split) {
      assertThat(holders.put(split.splitId(), reader)).as("an earlier holder").isNull();
      if (!split.isSegment()) {
        String parent = shards.get(Integer.parseInt(split.name.substring(1))).parent();
        Stream.of("0/4", "1/4", "2/4", "3/4", parent)
            .filter(name -> !name.isEmpty())
            .map(name -> DynamoDbSplit.idOf(TABLE, name))
            .forEach(
                earlier ->
                    assertThat(
                            savedFinished.contains(earlier)
                                || (finished.contains(earlier) && holders.get(earlier) == reader))
                        .as("the rows of %s are ahead of those of %s", earlier, split.name)
                        .isTrue());
      }
    }

    void finishOne() {
      List<String> open =
          holders.keySet().stream().filter(id -> !finished.contains(id)).sorted().toList();
      if (!open.isEmpty()) {
        String id = open.get(random.nextInt(open.size()));
        finished.add(id);
        state.finished(id, holders.get(id));
      }
    }

    void checkpoint() throws IOException {
      savedState = StateSerializers.ENUMERATOR.serialize(state);
      savedHolders = Map.copyOf(holders);
      savedFinished = Set.copyOf(finished);
    }

    void failOne(int reader) {
      List<DynamoDbSplit> returned = new ArrayList<>();
      for (String id : List.copyOf(holders.keySet())) {
        if (holders.get(id) == reader && !savedFinished.contains(id)) {
          finished.remove(id);
          if (!savedHolders.containsKey(id)) {
            holders.remove(id);
            returned.add(state.entries.get(id).split);
          }
        }
      }
      state.reset(reader, returned);
    }

    void restartAll() throws IOException {
      state = StateSerializers.ENUMERATOR.deserialize(1, savedState);
      parallelism = 1 + random.nextInt(4);
      holders = new HashMap<>(savedHolders);
      holders.replaceAll((id, reader) -> random.nextInt(parallelism));
      finished = new HashSet<>(savedFinished);
    }
  }

  @Property(tries = 150, seed = "6")
  void eachSplitIsReadOnceAndBehindThoseBeforeItWhateverFails(@ForAll long seed)
      throws IOException {
    World world = new World(seed);
    for (int step = 0; step < 80; step++) {
      world.step();
    }
    for (int round = 0; round < world.shards.size() + 5; round++) {
      world.finishOne();
      world.checkpoint();
      world.savedFinished.forEach(id -> world.state.done(id, 0));
      world.handOut();
    }

    assertThat(world.finished).hasSize(4 + world.shards.size());
  }

  @Test
  void aShardWhoseParentWasNeverSeenIsNotRead() {
    EnumeratorState state = begun();

    assertThat(state.discover(TABLE, List.of(shard("child", "lost")), 0))
        .extracting(ListedShard::id)
        .containsExactly("child");
    assertThat(state.handOut(1, Set.of(0))).isEmpty();
  }

  @Test
  void aShardThatIsDoneIsForgottenOnlyWhenItIsOldAndNoListNamesIt() {
    EnumeratorState state = begun();
    state.discover(TABLE, List.of(shard("a", ""), shard("b", "a"), shard("c", "b")), 0);
    Stream.of("a", "b").forEach(name -> state.done(DynamoDbSplit.idOf(TABLE, name), 0));

    state.discover(TABLE, List.of(shard("c", "b")), DAY);
    assertThat(state.entries).hasSize(3);
    state.discover(TABLE, List.of(shard("c", "b")), 3 * DAY);
    assertThat(state.entries).containsOnlyKeys("mails b", "mails c");
  }

  /** These bytes are in users' snapshots. If this fails, add a version that still reads them. */
  @Test
  void versionOneOfTheStateStaysAsItIs() throws IOException {
    String shard =
        """
        {"table":"mails","stream":"arn","name":"s0","from":"AT","position":"100","since":5,"skipBefore":7""";
    String saved =
        """
        {"mode":"SCAN_THEN_STREAM","slots":2,"streams":{"mails":"arn"},"splits":[\
        {"table":"mails","stream":"","name":"0/1","from":"BEGINNING","position":"","since":5,"skipBefore":0,\
        "parent":"","slot":0,"status":"OUT","doneAt":0},\
        {"table":"mails","stream":"arn","name":"old","from":"END","position":"","since":5,"skipBefore":0,\
        "parent":"","slot":-1,"status":"DONE","doneAt":5},\
        %s,"parent":"old","slot":1,"status":"WAITING","doneAt":0}]}"""
            .formatted(shard);
    EnumeratorState state = begun();
    DynamoDbSplit split =
        DynamoDbSplit.shard(TABLE, "arn", shard("s0", "old"), 5).skippingBefore(7);
    state.add(DynamoDbSplit.segment(TABLE, 0, 1, 5), "");
    state.add(DynamoDbSplit.shard(TABLE, "arn", shard("old", ""), 5).finished(), "");
    state.add(split, "old");
    state.handOut(1, Set.of(0));

    assertStored(StateSerializers.ENUMERATOR, state, saved);
    assertStored(StateSerializers.SPLIT, split, shard + "}");
    assertStored(
        StateSerializers.SPLIT,
        split.at(DynamoDbSplit.From.AFTER, "100"),
        shard.replace("AT", "AFTER") + "}");
    assertThat(ReadMode.values()).extracting(ReadMode::name).contains("STREAM", "SCAN");
    assertThatThrownBy(() -> StateSerializers.SPLIT.deserialize(2, new byte[0]))
        .hasMessageContaining("its state has version 2");
  }

  private static <T> void assertStored(StateSerializers<T> format, T state, String json)
      throws IOException {
    assertThat(format.getVersion()).isEqualTo(1);
    assertThat(format.serialize(state)).asString(UTF_8).isEqualTo(json);
    assertThat(format.deserialize(1, json.getBytes(UTF_8)))
        .usingRecursiveComparison()
        .isEqualTo(state);
  }

  private static EnumeratorState begun() {
    EnumeratorState state = new EnumeratorState(ReadMode.SCAN_THEN_STREAM);
    state.streams.put(TABLE, "arn");
    return state;
  }

  private static ListedShard shard(String id, String parent) {
    return new ListedShard(id, parent, "100", "");
  }
}
