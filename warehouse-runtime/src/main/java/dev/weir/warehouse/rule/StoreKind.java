package dev.weir.warehouse.rule;

import dev.weir.runtime.dynamodb.ItemLimits;
import dev.weir.runtime.operator.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Where a dimension table can be, with the limits that are known without asking the store. */
public enum StoreKind {
  MYSQL(3, 255),
  DYNAMODB(2, 2048),
  PHOENIX(8, 1000);

  private final int mostKeys;
  private final int longestKey;

  StoreKind(int mostKeys, int longestKey) {
    this.mostKeys = mostKeys;
    this.longestKey = longestKey;
  }

  public static Optional<StoreKind> named(String name) {
    String own = name.equalsIgnoreCase("hbase") ? "phoenix" : name;
    return Stream.of(values()).filter(kind -> kind.name().equalsIgnoreCase(own)).findFirst();
  }

  /** Reads a list with commas, which must name at least one. */
  public static List<StoreKind> listed(String names) {
    List<StoreKind> kinds = new ArrayList<>();
    for (String name : names.split(",", -1)) {
      kinds.add(
          named(name.strip())
              .orElseThrow(
                  () ->
                      new BadInput(
                          "'stores' has "
                              + BadInput.shown(name)
                              + ", but the stores are "
                              + List.of(values()))));
    }
    return kinds;
  }

  int mostKeys() {
    return mostKeys;
  }

  /** Why the store could never take the write. It quotes no value. */
  public Optional<String> whyUnwritable(Write write) {
    if (this == DYNAMODB) {
      return ItemLimits.breach(write);
    }
    for (Map.Entry<String, Object> key : write.keys().entrySet()) {
      String text = key.getValue().toString();
      int length = text.codePointCount(0, text.length());
      String name = "the key " + key.getKey();
      if (length > longestKey) {
        return Optional.of(name + " has " + length + " characters, and the limit is " + longestKey);
      }
      // Phoenix takes empty text for NULL, and parts the columns of a key with a zero.
      if (this == PHOENIX && (text.isEmpty() || text.contains("\0"))) {
        return Optional.of(name + " is empty or holds the character U+0000");
      }
    }
    return Optional.empty();
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
