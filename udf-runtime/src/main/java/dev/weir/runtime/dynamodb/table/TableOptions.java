package dev.weir.runtime.dynamodb.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.apache.flink.configuration.ConfigOptions.key;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.runtime.dynamodb.Attributes;
import dev.weir.runtime.dynamodb.ConnectionSettings;
import dev.weir.runtime.dynamodb.sink.SinkDefinition;
import dev.weir.runtime.dynamodb.source.ReadMode;
import dev.weir.runtime.dynamodb.source.ReadOptions;
import dev.weir.runtime.operator.OperatorConfig;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.configuration.ReadableConfig;
import org.apache.flink.table.api.ValidationException;

/** The options of one table. A wrong one is a {@link ValidationException}. */
final class TableOptions {
  private static final ConfigOption<String> TABLE_NAME = text("table-name");
  private static final ConfigOption<String> TABLES = text("tables");
  private static final ConfigOption<String> REGION = text("region");
  private static final ConfigOption<String> ENDPOINT = text("endpoint");
  private static final ConfigOption<String> STREAM_ENDPOINT = text("stream.endpoint");
  private static final ConfigOption<ReadMode> MODE =
      key("mode").enumType(ReadMode.class).defaultValue(ReadMode.SCAN_THEN_STREAM);
  private static final ConfigOption<Integer> PAGE_SIZE =
      key("scan.page-size").intType().defaultValue(1_000);
  private static final ConfigOption<Integer> SEGMENTS =
      key("scan.segments").intType().defaultValue(0);
  private static final ConfigOption<Integer> RATE =
      key("scan.max-items-per-second").intType().defaultValue(0);
  private static final ConfigOption<String> FILTER = text("scan.filter");
  private static final ConfigOption<String> FILTER_NAMES = text("scan.filter-names");
  private static final ConfigOption<String> FILTER_VALUES = text("scan.filter-values");
  private static final ConfigOption<ReadOptions.Start> START =
      key("stream.start")
          .enumType(ReadOptions.Start.class)
          .defaultValue(ReadOptions.Start.EARLIEST);
  private static final ConfigOption<Duration> POLL_INTERVAL =
      key("stream.poll-interval").durationType().defaultValue(Duration.ofMillis(250));
  private static final ConfigOption<SinkDefinition.OnUnwritable> ON_UNWRITABLE =
      key("sink.on-unwritable")
          .enumType(SinkDefinition.OnUnwritable.class)
          .defaultValue(SinkDefinition.OnUnwritable.FAIL);

  static final Set<ConfigOption<?>> ALL =
      Set.of(
          TABLE_NAME,
          TABLES,
          REGION,
          ENDPOINT,
          STREAM_ENDPOINT,
          MODE,
          PAGE_SIZE,
          SEGMENTS,
          RATE,
          FILTER,
          FILTER_NAMES,
          FILTER_VALUES,
          START,
          POLL_INTERVAL,
          ON_UNWRITABLE);

  private static final String NAME = "[A-Za-z0-9_.-]{3,255}";

  /** A label has no =, or one mistyped comma would hide the next table in it. */
  private static final Pattern LABELLED = Pattern.compile("(" + NAME + ")(?:=([^=\\h\\v]+))?");

  private final ReadableConfig options;

  TableOptions(ReadableConfig options) {
    this.options = options;
    if (has(TABLE_NAME) && has(TABLES)) {
      throw new ValidationException("Give either 'table-name' or 'tables'.");
    }
  }

  private static ConfigOption<String> text(String name) {
    return key(name).stringType().noDefaultValue();
  }

  String tableName() {
    if (!options.getOptional(TABLE_NAME).orElse("").matches(NAME)) {
      throw wrong(TABLE_NAME, "must name a DynamoDB table: 3 to 255 letters, digits, _, . and -");
    }
    return options.get(TABLE_NAME);
  }

  /** By table. One without a label has its name for one. */
  Map<String, String> labels() {
    if (!has(TABLES)) {
      return Map.of(tableName(), tableName());
    }
    Map<String, String> labels = new HashMap<>();
    for (String entry : options.get(TABLES).split("[;,]", -1)) {
      Matcher table = LABELLED.matcher(entry.strip());
      if (!table.matches()) {
        throw wrong(
            TABLES,
            "must be a list such as Orders1;Orders2 or Orders1=eu;Orders2=us, but its entry "
                + (labels.size() + 1)
                + " is neither a table's name nor name=label");
      }
      if (labels.put(table.group(1), requireNonNullElse(table.group(2), table.group(1))) != null) {
        throw wrong(TABLES, "has " + table.group(1) + " twice");
      }
    }
    return labels;
  }

  ReadMode mode() {
    return options.get(MODE);
  }

  ReadOptions reading() {
    if (has(START) && mode() != ReadMode.STREAM) {
      throw wrong(START, "needs 'mode' = 'stream'");
    }
    Duration poll = options.get(POLL_INTERVAL);
    if (poll.toMillis() < 10 || poll.toMinutes() >= 10) {
      throw wrong(POLL_INTERVAL, "must be at least 10 ms, and under 10 min");
    }
    ReadOptions.Scan scan =
        new ReadOptions.Scan(
            number(PAGE_SIZE, 1, 1_000_000),
            number(SEGMENTS, 0, 10_000),
            number(RATE, 0, Integer.MAX_VALUE),
            filter());
    return new ReadOptions(labels(), mode(), scan, options.get(START), poll);
  }

  private ObjectNode filter() {
    ObjectNode request = JsonNodeFactory.instance.objectNode();
    if (!has(FILTER)) {
      if (has(FILTER_NAMES) || has(FILTER_VALUES)) {
        throw wrong(has(FILTER_NAMES) ? FILTER_NAMES : FILTER_VALUES, "needs a 'scan.filter'");
      }
      return request;
    }
    if (mode() != ReadMode.SCAN) {
      throw wrong(FILTER, "needs 'mode' = 'scan', since a stream cannot be filtered alike");
    }
    request.put("FilterExpression", options.get(FILTER));
    if (has(FILTER_NAMES)) {
      request.set("ExpressionAttributeNames", names());
    }
    if (has(FILTER_VALUES)) {
      try {
        request.set(
            "ExpressionAttributeValues",
            Attributes.parse(options.get(FILTER_VALUES).getBytes(UTF_8)));
      } catch (IllegalArgumentException e) {
        throw wrong(
            FILTER_VALUES, "must be such as {\":from\": {\"N\": \"5\"}}, but " + e.getMessage());
      }
    }
    return request;
  }

  private JsonNode names() {
    String form = "must be a JSON object such as {\"#time\": \"sentAt\"}";
    try {
      JsonNode names =
          new ObjectMapper()
              .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
              .readTree(options.get(FILTER_NAMES));
      if (names.isObject()
          && names.properties().stream().allMatch(name -> name.getValue().isTextual())) {
        return names;
      }
      throw wrong(FILTER_NAMES, form);
    } catch (JsonProcessingException e) {
      throw wrong(FILTER_NAMES, form);
    }
  }

  SinkDefinition.OnUnwritable onUnwritable() {
    return options.get(ON_UNWRITABLE);
  }

  ConnectionSettings access() {
    Map<String, String> own = new HashMap<>();
    options.getOptional(REGION).ifPresent(region -> own.put(OperatorConfig.REGION, region));
    options
        .getOptional(ENDPOINT)
        .ifPresent(url -> own.put(OperatorConfig.ENDPOINT, checked(ENDPOINT, url)));
    // Empty is as good as absent, so that a template can pass an optional parameter on.
    options
        .getOptional(STREAM_ENDPOINT)
        .filter(url -> !url.isEmpty())
        .ifPresent(url -> own.put(OperatorConfig.STREAMS_ENDPOINT, checked(STREAM_ENDPOINT, url)));
    if (has(REGION) && !options.get(REGION).matches("[a-z]+(-[a-z]+)+-[0-9]+")) {
      throw wrong(REGION, "must be a region, such as us-west-2");
    }
    return new ConnectionSettings(own);
  }

  private static String checked(ConfigOption<String> option, String url) {
    if (!OperatorConfig.isUrl(url)) {
      throw wrong(option, "must be a URL such as http://127.0.0.1:8000");
    }
    return url;
  }

  private int number(ConfigOption<Integer> option, int least, int most) {
    int value = options.get(option);
    if (value < least || value > most) {
      throw wrong(option, "must be from " + least + " to " + most + ", not " + value);
    }
    return value;
  }

  private boolean has(ConfigOption<?> option) {
    return options.getOptional(option).isPresent();
  }

  private static ValidationException wrong(ConfigOption<?> option, String rule) {
    return new ValidationException("The option '" + option.key() + "' " + rule + ".");
  }
}
