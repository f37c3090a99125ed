package dev.weir.runtime.source;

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

class LedgerTest {
  private static final String TABLE = "mails";
  private static final long DAY = Duration.ofDays(1).toMillis();

  /** Readers, checkpoints and failures around one ledger. */
  private static final class World {
    final Random random;
    final List<ListedShard> shards = new ArrayList<>(List.of(shard("s0", ""), shard("s1", "")));

    Ledger ledger = begun();
    int parallelism = 3;

    /** Who holds each split, and which of them have been read to the end. */
    Map<String, Integer> holders = new HashMap<>();

    Set<String> finished = new HashSet<>();

    /** The same at the last completed checkpoint. */
    Map<String, Integer> savedHolders = Map.of();

    Set<String> savedFinished = Set.of();
    byte[] savedLedger;

    World(long seed) throws IOException {
      random = new Random(seed);
      IntStream.range(0, 4).forEach(n -> ledger.add(Split.segment(TABLE, n, 4, 0), ""));
      savedLedger = StateFormat.LEDGER.serialize(ledger);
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
                .forEach(id -> ledger.done(id, 0));
        default -> finishOne();
      }
      handOut();
    }

    void handOut() {
      List<ListedShard> listed = new ArrayList<>(shards);
      Collections.shuffle(listed, random);
      assertThat(ledger.discover(TABLE, listed, 0)).isEmpty();
      ledger
          .handOut(parallelism, Set.of(0, 1, 2, 3))
          .forEach((reader, splits) -> splits.forEach(split -> take(reader, split)));
    }

    void take(int reader, Split split) {
      assertThat(holders.put(split.splitId(), reader)).as("an earlier holder").isNull();
      if (!split.isSegment()) {
        String parent = shards.get(Integer.parseInt(split.name.substring(1))).parent();
        Stream.of("0/4", "1/4", "2/4", "3/4", parent)
            .filter(name -> !name.isEmpty())
            .map(name -> Split.idOf(TABLE, name))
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
        ledger.finished(id, holders.get(id));
      }
    }

    void checkpoint() throws IOException {
      savedLedger = StateFormat.LEDGER.serialize(ledger);
      savedHolders = Map.copyOf(holders);
      savedFinished = Set.copyOf(finished);
    }

    void failOne(int reader) {
      List<Split> returned = new ArrayList<>();
      for (String id : List.copyOf(holders.keySet())) {
        if (holders.get(id) == reader && !savedFinished.contains(id)) {
          finished.remove(id);
          if (!savedHolders.containsKey(id)) {
            holders.remove(id);
            returned.add(ledger.entries.get(id).split);
          }
        }
      }
      ledger.reset(reader, returned);
    }

    void restartAll() throws IOException {
      ledger = StateFormat.LEDGER.deserialize(1, savedLedger);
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
      world.savedFinished.forEach(id -> world.ledger.done(id, 0));
      world.handOut();
    }

    assertThat(world.finished).hasSize(4 + world.shards.size());
  }

  @Test
  void aShardWhoseParentWasNeverSeenIsNotRead() {
    Ledger ledger = begun();

    assertThat(ledger.discover(TABLE, List.of(shard("child", "lost")), 0))
        .extracting(ListedShard::id)
        .containsExactly("child");
    assertThat(ledger.handOut(1, Set.of(0))).isEmpty();
  }

  @Test
  void aShardThatIsDoneIsForgottenOnlyWhenItIsOldAndNoListNamesIt() {
    Ledger ledger = begun();
    ledger.discover(TABLE, List.of(shard("a", ""), shard("b", "a"), shard("c", "b")), 0);
    Stream.of("a", "b").forEach(name -> ledger.done(Split.idOf(TABLE, name), 0));

    ledger.discover(TABLE, List.of(shard("c", "b")), DAY);
    assertThat(ledger.entries).hasSize(3);
    ledger.discover(TABLE, List.of(shard("c", "b")), 3 * DAY);
    assertThat(ledger.entries).containsOnlyKeys("mails b", "mails c");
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
    Ledger ledger = begun();
    Split split = Split.shard(TABLE, "arn", shard("s0", "old"), 5).skippingBefore(7);
    ledger.add(Split.segment(TABLE, 0, 1, 5), "");
    ledger.add(Split.shard(TABLE, "arn", shard("old", ""), 5).finished(), "");
    ledger.add(split, "old");
    ledger.handOut(1, Set.of(0));

    assertStored(StateFormat.LEDGER, ledger, saved);
    assertStored(StateFormat.SPLIT, split, shard + "}");
    assertStored(
        StateFormat.SPLIT, split.at(Split.From.AFTER, "100"), shard.replace("AT", "AFTER") + "}");
    assertThat(Mode.values()).extracting(Mode::name).contains("STREAM", "SCAN");
    assertThatThrownBy(() -> StateFormat.SPLIT.deserialize(2, new byte[0]))
        .hasMessageContaining("its state has version 2");
  }

  private static <T> void assertStored(StateFormat<T> format, T state, String json)
      throws IOException {
    assertThat(format.getVersion()).isEqualTo(1);
    assertThat(format.serialize(state)).asString(UTF_8).isEqualTo(json);
    assertThat(format.deserialize(1, json.getBytes(UTF_8)))
        .usingRecursiveComparison()
        .isEqualTo(state);
  }

  private static Ledger begun() {
    Ledger ledger = new Ledger(Mode.SCAN_THEN_STREAM);
    ledger.streams.put(TABLE, "arn");
    return ledger;
  }

  private static ListedShard shard(String id, String parent) {
    return new ListedShard(id, parent, "100", "");
  }
}
