package dev.weir.sandbox.dynamodb;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.Account;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/**
 * One stream of one table. Shards roll over after four hours and records go after 24, as in
 * DynamoDB, and a test can have either happen now.
 */
public final class ChangeStream {
  private static final long HASHES = 1L << 32;
  private static final Duration SHARD_LIFE = Duration.ofHours(4);
  private static final Duration RETENTION = Duration.ofHours(24);
  private static final BigInteger STEP = BigInteger.valueOf(100);

  private final String table;
  private final JsonNode keySchema;
  private final String viewType;
  private final Instant created;
  private final NavigableMap<String, Shard> shards = new TreeMap<>();
  private final Set<String> unlisted = new HashSet<>();

  /** The numbers soon grow by a digit, so that a reader that compares them as text goes wrong. */
  private BigInteger sequence = BigInteger.TEN.pow(21).subtract(BigInteger.valueOf(2_000));

  private boolean enabled = true;
  private boolean holdingBack;
  private int generation;
  private int opened;

  ChangeStream(String table, JsonNode keySchema, String viewType, Instant created) {
    this.table = table;
    this.keySchema = keySchema;
    this.viewType = viewType;
    this.created = created;
    open(null, 0, HASHES);
  }

  /** Closes each open shard, and gives it one child. */
  public synchronized void rollOver() {
    openShards().forEach(this::rollOver);
  }

  /** Closes each open shard, and gives it two children that share its keys. */
  public synchronized void split() {
    for (Shard shard : openShards()) {
      long middle = (shard.fromHash() + shard.toHash()) / 2;
      shard.close(next());
      open(shard, shard.fromHash(), middle);
      open(shard, middle, shard.toHash());
    }
  }

  /** Keeps the shards that open from now on out of DescribeStream, until {@link #listAll()}. */
  public synchronized void holdBackNewShards() {
    holdingBack = true;
  }

  public synchronized void listAll() {
    holdingBack = false;
    unlisted.clear();
  }

  /** Ends the life of every iterator that has been given out. */
  public synchronized void expireIterators() {
    generation++;
  }

  /** Drops every record. Closed shards are then gone, but DescribeStream still lists them. */
  public synchronized void trim() {
    shards.values().forEach(shard -> shard.trim(Instant.now()));
  }

  /** Takes the shards that are gone out of DescribeStream too. */
  public synchronized void forgetTrimmedShards() {
    shards.values().removeIf(Shard::isGone);
  }

  public String arn() {
    return "arn:aws:dynamodb:%s:%s:table/%s/stream/%s"
        .formatted(Account.REGION, Account.ID, table, label());
  }

  String label() {
    return DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS", Locale.ROOT)
        .format(created.atOffset(ZoneOffset.UTC));
  }

  String table() {
    return table;
  }

  Instant created() {
    return created;
  }

  String viewType() {
    return viewType;
  }

  synchronized boolean isEnabled() {
    return enabled;
  }

  synchronized int generation() {
    return generation;
  }

  synchronized void disable() {
    openShards().forEach(shard -> shard.close(next()));
    enabled = false;
  }

  ObjectNode keyOf(JsonNode item) {
    ObjectNode key = JsonApi.object();
    keySchema.findValuesAsText("AttributeName").forEach(name -> key.set(name, item.path(name)));
    return key;
  }

  /** Either image may be a missing node. A write that changed nothing leaves no record. */
  synchronized void record(JsonNode before, JsonNode after, Consumer<ObjectNode> finish) {
    if (before.equals(after)) {
      return;
    }
    age();
    Instant now = Instant.now();
    BigInteger number = next();
    ObjectNode key = keyOf(after.isMissingNode() ? before : after);
    ObjectNode record =
        JsonApi.object()
            .put("eventID", UUID.randomUUID().toString().replace("-", ""))
            .put(
                "eventName",
                before.isMissingNode() ? "INSERT" : after.isMissingNode() ? "REMOVE" : "MODIFY")
            .put("eventVersion", "1.1")
            .put("eventSource", "aws:dynamodb")
            .put("awsRegion", Account.REGION);
    ObjectNode change = record.putObject("dynamodb");
    change.put("ApproximateCreationDateTime", now.getEpochSecond()).set("Keys", key);
    if (viewType.contains("NEW") && !after.isMissingNode()) {
      change.set("NewImage", after);
    }
    if (viewType.contains("OLD") && !before.isMissingNode()) {
      change.set("OldImage", before);
    }
    int bytes = change.toString().length();
    change
        .put("SequenceNumber", number.toString())
        .put("SizeBytes", bytes)
        .put("StreamViewType", viewType);
    finish.accept(record);
    CRC32 hash = new CRC32();
    hash.update(key.elements().next().toString().getBytes(UTF_8));
    shards.values().stream()
        .filter(shard -> shard.takes(hash.getValue()))
        .forEach(shard -> shard.add(new Shard.Change(number, now, bytes, record)));
  }

  synchronized ObjectNode describe(String after, int limit, Predicate<Shard> filter) {
    age();
    ObjectNode description =
        JsonApi.object()
            .put("StreamArn", arn())
            .put("StreamLabel", label())
            .put("StreamStatus", enabled ? "ENABLED" : "DISABLED")
            .put("StreamViewType", viewType)
            .put("CreationRequestDateTime", JsonApi.timestamp(created))
            .put("TableName", table);
    description.set("KeySchema", keySchema);
    List<Shard> rest =
        shards.tailMap(after, false).values().stream()
            .filter(filter.and(shard -> !unlisted.contains(shard.id())))
            .toList();
    ArrayNode page = description.putArray("Shards");
    rest.stream().limit(limit).forEach(shard -> page.add(shard.describe()));
    return rest.size() > limit
        ? description.put("LastEvaluatedShardId", rest.get(limit - 1).id())
        : description;
  }

  /** Reads a shard while nothing else changes it. */
  synchronized <T> T inShard(String id, Function<Shard, T> read) {
    age();
    Shard shard = shards.get(id);
    if (shard == null || shard.isGone()) {
      throw new AwsError(
          "ResourceNotFoundException", "Requested resource not found: Shard does not exist");
    }
    return read.apply(shard);
  }

  /** A position behind every record so far. */
  synchronized BigInteger latest() {
    return sequence.add(BigInteger.ONE);
  }

  private void age() {
    Instant now = Instant.now();
    openShards().stream()
        .filter(shard -> shard.opened().plus(SHARD_LIFE).isBefore(now))
        .forEach(this::rollOver);
    shards.values().forEach(shard -> shard.trim(now.minus(RETENTION)));
  }

  private void rollOver(Shard shard) {
    shard.close(next());
    open(shard, shard.fromHash(), shard.toHash());
  }

  private void open(@Nullable Shard parent, long fromHash, long toHash) {
    BigInteger first = next();
    String id = "shardId-%020d-%08x".formatted(System.currentTimeMillis(), opened++);
    shards.put(id, new Shard(id, parent, fromHash, toHash, first));
    if (holdingBack) {
      unlisted.add(id);
    }
  }

  private List<Shard> openShards() {
    return shards.values().stream().filter(Shard::isOpen).toList();
  }

  private BigInteger next() {
    sequence = sequence.add(STEP);
    return sequence;
  }
}
