package dev.weir.warehouse.rule;

import static java.util.Objects.requireNonNullElse;

import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** All that {@code sink_extend} may say. Only a value that matches its pattern reaches a store. */
public enum TableOption {
  SALT_BUCKETS(StoreKind.PHOENIX, "1?[0-9]{1,2}|2[0-4][0-9]|25[0-6]", "a number from 0 to 256"),
  VERSIONS(StoreKind.PHOENIX, "[1-9][0-9]{0,8}", "a number above 0"),
  TTL(StoreKind.PHOENIX, "[1-9][0-9]{0,8}", "a number of seconds above 0"),
  COLUMN_ENCODED_BYTES(StoreKind.PHOENIX, "[0-4]", "a number from 0 to 4"),
  COMPRESSION(StoreKind.PHOENIX, "NONE|GZ|SNAPPY|LZ4|ZSTD"),
  DATA_BLOCK_ENCODING(StoreKind.PHOENIX, "NONE|PREFIX|DIFF|FAST_DIFF|ROW_INDEX_V1"),
  BLOOMFILTER(StoreKind.PHOENIX, "NONE|ROW|ROWCOL"),
  ENGINE(StoreKind.MYSQL, "INNODB"),
  ROW_FORMAT(StoreKind.MYSQL, "DYNAMIC|COMPRESSED");

  private static final Pattern ITEM =
      Pattern.compile("(\\w++)\\s*+=\\s*+(?:(\\w++)|'(\\w++)')(?:\\s*+,\\s*+|\\s++|\\z)");

  private final StoreKind store;
  private final String values;
  private final String expectation;

  TableOption(StoreKind store, String values) {
    this(store, values, "one of " + values.replace("|", ", "));
  }

  TableOption(StoreKind store, String values, String expectation) {
    this.store = store;
    this.values = values;
    this.expectation = expectation;
  }

  /** Checks the whole text, and returns the options that the store has, with upper-case values. */
  static Map<TableOption, String> parse(String text, StoreKind store) {
    Map<TableOption, String> options = new EnumMap<>(TableOption.class);
    String list = text.strip();
    Matcher item = ITEM.matcher(list);
    for (int at = 0; at < list.length(); at = item.end()) {
      if (!item.region(at, list.length()).lookingAt()) {
        throw new BadInput(
            "sink_extend must be a list of NAME = value, but has "
                + BadInput.shown(list.substring(at)));
      }
      TableOption option = named(item.group(1));
      String value = requireNonNullElse(item.group(2), item.group(3)).toUpperCase(Locale.ROOT);
      if (!value.matches(option.values)) {
        throw new BadInput(option + " in sink_extend must be " + option.expectation);
      }
      if (options.put(option, value) != null) {
        throw new BadInput("sink_extend has " + option + " twice");
      }
    }
    options.keySet().removeIf(option -> option.store != store);
    return options;
  }

  private static TableOption named(String name) {
    return Stream.of(values())
        .filter(option -> option.name().equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                new BadInput(
                    "sink_extend has "
                        + BadInput.shown(name)
                        + ", but the options are "
                        + List.of(values())));
  }
}
