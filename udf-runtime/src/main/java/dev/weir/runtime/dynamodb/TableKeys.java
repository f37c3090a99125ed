package dev.weir.runtime.dynamodb;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.runtime.operator.ItemShape;
import dev.weir.runtime.operator.StoreException;
import dev.weir.runtime.operator.Write;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import software.amazon.awssdk.services.dynamodb.model.KeySchemaElement;
import software.amazon.awssdk.services.dynamodb.model.KeyType;
import software.amazon.awssdk.services.dynamodb.model.TableDescription;

/** The key attributes of a table and of its indexes. */
final class TableKeys {
  private final List<String> primary;
  private final Map<String, String> types = new HashMap<>();
  private final Map<String, Integer> indexKeyLimits = new HashMap<>();

  TableKeys(TableDescription table) {
    primary =
        table.keySchema().stream()
            .sorted(Comparator.comparing(KeySchemaElement::keyType))
            .map(KeySchemaElement::attributeName)
            .collect(toList());
    table
        .attributeDefinitions()
        .forEach(key -> types.put(key.attributeName(), key.attributeTypeAsString()));
    table.globalSecondaryIndexes().forEach(index -> addIndex(index.keySchema()));
    table.localSecondaryIndexes().forEach(index -> addIndex(index.keySchema()));
  }

  private void addIndex(List<KeySchemaElement> schema) {
    for (KeySchemaElement key : schema) {
      int limit =
          key.keyType() == KeyType.HASH
              ? ItemLimits.PARTITION_KEY_BYTES
              : ItemLimits.SORT_KEY_BYTES;
      indexKeyLimits.merge(key.attributeName(), limit, Math::min);
    }
  }

  List<String> primary() {
    return primary;
  }

  List<String> keysOf(ItemShape shape, String table) {
    Map<String, String> written = new LinkedHashMap<>();
    shape.attributes().forEach((name, type) -> written.put(name, typeOf(type)));
    boolean fixed = !shape.fixedKeys().isEmpty();
    boolean fits =
        fixed ? shape.fixedKeys().equals(primary) : written.keySet().containsAll(primary);
    if (!fits && !shape.isOfColumns()) {
      throw new StoreException(
          String.format(
              "Cannot write to %s: its keys are %s, but the call has %s.",
              table,
              describe(primary, types),
              describe(fixed ? shape.fixedKeys() : written.keySet(), written)));
    }
    types.forEach(
        (name, type) -> {
          if (!type.equals(written.getOrDefault(name, type))) {
            throw new StoreException(
                String.format(
                    "Cannot write to %s: its key attribute %s has the type %s, but the %s gives %s.",
                    table, name, type, shape.isOfColumns() ? "column" : "call", written.get(name)));
          }
        });
    return primary;
  }

  Optional<String> indexBreach(Write write) {
    for (Map.Entry<String, Integer> key : indexKeyLimits.entrySet()) {
      Object value = write.values().getOrDefault(key.getKey(), write.keys().get(key.getKey()));
      Optional<String> breach =
          value == null || value instanceof JsonNode
              ? Optional.empty()
              : ItemLimits.keyBreach(key.getKey(), value, key.getValue());
      if (breach.isPresent()) {
        return breach;
      }
    }
    return Optional.empty();
  }

  private static String describe(Collection<String> names, Map<String, String> types) {
    return names.stream().map(name -> name + " (" + types.get(name) + ")").collect(joining(", "));
  }

  private static String typeOf(Class<?> type) {
    return Number.class.isAssignableFrom(type)
        ? "N"
        : Map.of(String.class, "S", byte[].class, "B", Boolean.class, "BOOL", List.class, "L")
            .getOrDefault(type, "M");
  }
}
