package dev.weir.sandbox.client;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import software.amazon.awssdk.core.SdkBytes;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.model.AttributeDefinition;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;
import software.amazon.awssdk.services.dynamodb.model.CreateTableRequest;
import software.amazon.awssdk.services.dynamodb.model.GlobalSecondaryIndex;
import software.amazon.awssdk.services.dynamodb.model.ProjectionType;
import software.amazon.awssdk.services.dynamodb.model.StreamViewType;
import software.amazon.awssdk.services.dynamodb.model.WriteRequest;

/**
 * The tables of the {@code dynamodb-merge} example, with seeded mails and changes to them. It works
 * out what the merged table should hold without the template's SQL.
 */
public final class Mailboxes {
  private static final int BATCH = 25;

  private final Items items;
  private final String target;
  private final Map<String, String> games = new TreeMap<>();
  private final Random random;
  private int mails;

  /** Makes the tables NAME1, NAME2, NAME3 and NAMEMerged. The third's stream has no old images. */
  public Mailboxes(Items items, String name, long seed) {
    this.items = items;
    random = new Random(seed);
    for (int game = 1; game <= 3; game++) {
      games.put(name + game, "game" + game);
      items.createStreamed(
          name + game,
          game == 3 ? StreamViewType.NEW_IMAGE : StreamViewType.NEW_AND_OLD_IMAGES,
          new Items.Key("mailId", "S"));
    }
    target = name + "Merged";
    List<AttributeDefinition> keys = new ArrayList<>();
    List<GlobalSecondaryIndex> indexes = new ArrayList<>();
    for (String key : List.of("PK1", "PK2")) {
      CreateTableRequest index = Items.table(key, new Items.Key(key, "S"));
      keys.addAll(index.attributeDefinitions());
      indexes.add(
          GlobalSecondaryIndex.builder()
              .indexName(key)
              .keySchema(index.keySchema())
              .projection(projection -> projection.projectionType(ProjectionType.KEYS_ONLY))
              .build());
    }
    CreateTableRequest table = Items.table(target, new Items.Key("PK", "S"));
    keys.addAll(table.attributeDefinitions());
    items.create(
        table.toBuilder().attributeDefinitions(keys).globalSecondaryIndexes(indexes).build());
  }

  public List<String> sources() {
    return List.copyOf(games.keySet());
  }

  public String target() {
    return target;
  }

  /** The template's parameters. */
  public Map<String, Object> parameters() {
    return Map.of(
        "source_tables",
        games.entrySet().stream().map(Object::toString).collect(joining(",")),
        "target_table",
        target);
  }

  /** Puts so many mails into each source. All three have the same ids. */
  public void fill(int count) {
    mails = count;
    for (String table : games.keySet()) {
      for (int first = 0; first < count; first += BATCH) {
        List<WriteRequest> batch =
            IntStream.range(first, Math.min(first + BATCH, count))
                .mapToObj(this::mail)
                .map(mail -> WriteRequest.builder().putRequest(put -> put.item(mail)).build())
                .toList();
        items.client().batchWriteItem(write -> write.requestItems(Map.of(table, batch)));
      }
    }
  }

  /** One put, update or delete. Half of them go to a few mails, where order matters most. */
  public void change() {
    String table = sources().get(random.nextInt(games.size()));
    int number = random.nextInt(random.nextBoolean() ? 10 : mails + mails / 10);
    Map<String, AttributeValue> key = Map.of("mailId", idOf(number));
    DynamoDbClient client = items.client();
    switch (random.nextInt(4)) {
      case 0 -> client.putItem(put -> put.tableName(table).item(mail(number)));
      case 1 -> client.deleteItem(delete -> delete.tableName(table).key(key));
      default ->
          client.updateItem(
              update ->
                  update
                      .tableName(table)
                      .key(key)
                      .updateExpression(
                          "SET added%d = :value REMOVE %s"
                              .formatted(
                                  random.nextInt(5), random.nextBoolean() ? "userId" : "gift"))
                      .expressionAttributeValues(Map.of(":value", value(2))));
    }
  }

  /** The PK of each item that the target lacks, has wrongly, or should not have. */
  public Set<String> differences() {
    Map<String, Map<String, AttributeValue>> expected = new HashMap<>();
    games.forEach(
        (table, game) ->
            items
                .scan(table)
                .forEach(
                    mail -> expected.put(game + "#" + text(mail, "mailId"), merged(mail, game))));
    Set<String> wrong = new TreeSet<>();
    for (Map<String, AttributeValue> item : items.scan(target)) {
      if (!item.equals(expected.remove(text(item, "PK")))) {
        wrong.add(text(item, "PK"));
      }
    }
    wrong.addAll(expected.keySet());
    return wrong;
  }

  /** What the template is to make of a mail. */
  public static Map<String, AttributeValue> merged(Map<String, AttributeValue> mail, String game) {
    Map<String, AttributeValue> item = new HashMap<>(mail);
    String id = text(mail, "mailId");
    int user = id.indexOf("UserId_");
    item.put("gameId", AttributeValue.fromS(game));
    item.put("PK", AttributeValue.fromS(game + "#" + id));
    item.put("PK1", AttributeValue.fromS(game + "#" + (user < 0 ? id : id.substring(0, user))));
    if (mail.containsKey("userId")) {
      item.put("PK2", AttributeValue.fromS(game + "#" + text(mail, "userId")));
    }
    return item;
  }

  private static String text(Map<String, AttributeValue> item, String name) {
    AttributeValue value = requireNonNull(item.get(name));
    return value.s() != null ? value.s() : value.n();
  }

  private static AttributeValue idOf(int number) {
    return AttributeValue.fromS(
        switch (number % 3) {
          case 0 -> "Gift_" + number + "_UserId_" + number % 97;
          case 1 -> "礼物🎁" + number + "UserId_1UserId_2";
          default -> "Broadcast_" + number;
        });
  }

  private Map<String, AttributeValue> mail(int number) {
    Map<String, AttributeValue> mail = new HashMap<>();
    mail.put("mailId", idOf(number));
    mail.put("gift", value(2));
    mail.put("body", value(2));
    int user = random.nextInt(1000);
    if (user % 4 != 0) {
      mail.put(
          "userId",
          user % 4 == 1 ? AttributeValue.fromN("" + user) : AttributeValue.fromS("u" + user));
    }
    return mail;
  }

  /** A value of any of DynamoDB's types. */
  private AttributeValue value(int depth) {
    return switch (random.nextInt(depth == 0 ? 8 : 10)) {
      case 0 -> AttributeValue.fromS(random.nextInt(9) == 0 ? "" : "\"é\\\n🎁" + random.nextInt());
      case 1 -> AttributeValue.fromN(number());
      case 2 -> AttributeValue.fromB(bytes());
      case 3 -> AttributeValue.fromBool(random.nextBoolean());
      case 4 -> AttributeValue.fromNul(true);
      case 5 -> AttributeValue.fromSs(List.of("a" + random.nextInt(), "b"));
      case 6 -> AttributeValue.fromNs(List.of(number(), number()));
      case 7 -> AttributeValue.fromBs(List.of(bytes(), bytes()));
      case 8 -> AttributeValue.fromL(List.of(value(depth - 1), value(depth - 1)));
      default -> AttributeValue.fromM(Map.of("S", value(depth - 1), "a b", value(depth - 1)));
    };
  }

  /** Of 38 digits. */
  private String number() {
    BigInteger digits = new BigInteger(122, random).add(BigInteger.TEN.pow(37));
    return new BigDecimal(random.nextBoolean() ? digits : digits.negate(), random.nextInt(60))
        .toPlainString();
  }

  private SdkBytes bytes() {
    byte[] bytes = new byte[8];
    random.nextBytes(bytes);
    return SdkBytes.fromByteArray(bytes);
  }
}
