package dev.weir.sandbox.dynamodb;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;

/** The four calls of DynamoDB Streams. */
final class StreamsApi {
  private static final Duration ITERATOR_LIFE = Duration.ofMinutes(15);
  private static final int DESCRIBES_A_SECOND = 10;

  /** What a shard iterator holds. */
  private record Place(String arn, String shard, BigInteger from, int generation, Instant given) {
    static Place parse(String text) {
      try {
        String[] parts = text.split("\\|");
        return new Place(
            parts[0],
            parts[1],
            new BigInteger(parts[2]),
            Integer.parseInt(parts[3]),
            Instant.parse(parts[4]));
      } catch (IndexOutOfBoundsException | NumberFormatException | DateTimeException e) {
        throw invalid("Invalid ShardIterator");
      }
    }

    static String text(ChangeStream stream, Shard shard, BigInteger from) {
      return "%s|%s|%d|%d|%s"
          .formatted(stream.arn(), shard.id(), from, stream.generation(), Instant.now());
    }
  }

  private final Streams streams;
  private final Function<String, TableFront> fronts;
  private final Map<String, Deque<Instant>> describes = new HashMap<>();
  private final Random dice = new Random(0);

  StreamsApi(Streams streams, Function<String, TableFront> fronts) {
    this.streams = streams;
    this.fronts = fronts;
  }

  JsonApi api() {
    return new JsonApi(
        Map.of(
            "ListStreams", this::list,
            "DescribeStream", this::describe,
            "GetShardIterator", this::iterator,
            "GetRecords", this::records));
  }

  private ObjectNode list(ObjectNode request) {
    int limit = limit(request, 100);
    List<ChangeStream> rest =
        streams.all().stream()
            .filter(
                stream -> request.path("TableName").asText(stream.table()).equals(stream.table()))
            .filter(
                stream ->
                    stream.arn().compareTo(request.path("ExclusiveStartStreamArn").asText()) > 0)
            .sorted(Comparator.comparing(ChangeStream::arn))
            .toList();
    ObjectNode answer = JsonApi.object();
    ArrayNode page = answer.putArray("Streams");
    for (ChangeStream stream : rest.subList(0, Math.min(limit, rest.size()))) {
      page.addObject()
          .put("StreamArn", stream.arn())
          .put("TableName", stream.table())
          .put("StreamLabel", stream.label());
    }
    return rest.size() > limit
        ? answer.put("LastEvaluatedStreamArn", rest.get(limit - 1).arn())
        : answer;
  }

  private ObjectNode describe(ObjectNode request) {
    ChangeStream stream = admit(request.path("StreamArn").asText(), "DescribeStream");
    countDescribe(stream);
    JsonNode filter = request.path("ShardFilter");
    return JsonApi.object()
        .set(
            "StreamDescription",
            stream.describe(
                request.path("ExclusiveStartShardId").asText(),
                Math.min(limit(request, 100), faultsOf(stream).pageSize()),
                shard ->
                    filter.isMissingNode() || shard.isChildOf(filter.path("ShardId").asText())));
  }

  private synchronized void countDescribe(ChangeStream stream) {
    Deque<Instant> calls = describes.computeIfAbsent(stream.arn(), unused -> new ArrayDeque<>());
    Instant now = Instant.now();
    calls.removeIf(call -> call.plusSeconds(1).isBefore(now));
    if (calls.size() == DESCRIBES_A_SECOND) {
      throw throttled();
    }
    calls.add(now);
  }

  private ObjectNode iterator(ObjectNode request) {
    ChangeStream stream = admit(request.path("StreamArn").asText(), "GetShardIterator");
    return stream.inShard(
        request.path("ShardId").asText(),
        shard -> {
          BigInteger from =
              switch (request.path("ShardIteratorType").asText()) {
                case "TRIM_HORIZON" -> shard.horizon();
                case "LATEST" -> stream.latest();
                case "AT_SEQUENCE_NUMBER" -> sequence(request, shard);
                case "AFTER_SEQUENCE_NUMBER" -> sequence(request, shard).add(BigInteger.ONE);
                default -> throw invalid("ShardIteratorType is missing or unknown");
              };
          checkKept(shard, from);
          return JsonApi.object().put("ShardIterator", Place.text(stream, shard, from));
        });
  }

  private static BigInteger sequence(ObjectNode request, Shard shard) {
    String text = request.path("SequenceNumber").asText();
    if (!text.matches("[0-9]{21,40}") || !shard.spans(new BigInteger(text))) {
      throw invalid("Invalid SequenceNumber for the shard " + shard.id());
    }
    return new BigInteger(text);
  }

  private ObjectNode records(ObjectNode request) {
    Place place = Place.parse(request.path("ShardIterator").asText());
    ChangeStream stream = admit(place.arn(), "GetRecords");
    if (place.generation() != stream.generation()
        || place.given().plus(ITERATOR_LIFE).isBefore(Instant.now())) {
      throw new AwsError("ExpiredIteratorException", "Iterator expired");
    }
    fronts.apply(stream.table()).countPoll();
    ReadFaults faults = faultsOf(stream);
    int limit = Math.min(limit(request, 1000), 10 * faults.pageSize());
    boolean empty = dice.nextDouble() < faults.emptyPages();
    return stream.inShard(
        place.shard(),
        shard -> {
          checkKept(shard, place.from());
          ObjectNode answer = JsonApi.object();
          ArrayNode records = answer.putArray("Records");
          BigInteger next = place.from();
          for (Shard.Change change : shard.page(next, empty ? 0 : limit)) {
            records.add(change.record());
            next = change.sequence().add(BigInteger.ONE);
          }
          return shard.endsBefore(next)
              ? answer
              : answer.put("NextShardIterator", Place.text(stream, shard, next));
        });
  }

  private static void checkKept(Shard shard, BigInteger from) {
    if (from.compareTo(shard.horizon()) < 0) {
      throw new AwsError(
          "TrimmedDataAccessException", "The operation attempted to read past the oldest record.");
    }
  }

  private ChangeStream admit(String arn, String action) {
    ChangeStream stream =
        streams.all().stream()
            .filter(each -> each.arn().equals(arn))
            .findFirst()
            .orElseThrow(
                () ->
                    new AwsError(
                        "ResourceNotFoundException",
                        "Requested resource not found: Stream: " + arn + " not found"));
    fronts.apply(stream.table()).checkAccess(action, stream.table());
    if (dice.nextDouble() < faultsOf(stream).throttled()) {
      throw throttled();
    }
    return stream;
  }

  private ReadFaults faultsOf(ChangeStream stream) {
    return fronts.apply(stream.table()).readFaults();
  }

  private static int limit(ObjectNode request, int most) {
    int limit = request.path("Limit").asInt(most);
    if (limit < 1 || limit > most) {
      throw invalid("Limit must be from 1 to " + most);
    }
    return limit;
  }

  private static AwsError throttled() {
    return new AwsError("LimitExceededException", "Rate exceeded");
  }

  private static AwsError invalid(String message) {
    return new AwsError("ValidationException", message);
  }
}
