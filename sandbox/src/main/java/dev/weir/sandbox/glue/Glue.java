package dev.weir.sandbox.glue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.Account;
import dev.weir.sandbox.wire.AwsError;
import dev.weir.sandbox.wire.JsonApi;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * The calls of Iceberg's GlueCatalog, and those for table optimizers. Each catalog id is a catalog
 * of its own.
 */
public final class Glue {
  public static final String TARGET = "AWSGlue";

  private record Database(
      ObjectNode description,
      Map<String, ObjectNode> tables,
      Map<String, TableOptimizers> optimizers) {}

  private final Map<String, Map<String, Database>> catalogs = new HashMap<>();

  public JsonApi api() {
    return new JsonApi(
        Map.ofEntries(
            Map.entry("CreateDatabase", this::createDatabase),
            Map.entry("GetDatabase", this::getDatabase),
            Map.entry("GetDatabases", this::getDatabases),
            Map.entry("DeleteDatabase", this::deleteDatabase),
            Map.entry("CreateTable", this::createTable),
            Map.entry("GetTable", this::getTable),
            Map.entry("GetTables", this::getTables),
            Map.entry("UpdateTable", this::updateTable),
            Map.entry("DeleteTable", this::deleteTable),
            Map.entry("CreateTableOptimizer", this::createTableOptimizer),
            Map.entry("GetTableOptimizer", this::getTableOptimizer)));
  }

  private synchronized ObjectNode createDatabase(ObjectNode request) {
    ObjectNode input = request.withObjectProperty("DatabaseInput");
    String name = name(input, "Name");
    input.put("Name", name).put("CatalogId", catalogId(request));
    if (catalog(request).putIfAbsent(name, new Database(input, new TreeMap<>(), new HashMap<>()))
        != null) {
      throw new AwsError("AlreadyExistsException", "Database already exists.");
    }
    return JsonApi.object();
  }

  private synchronized ObjectNode getDatabase(ObjectNode request) {
    return JsonApi.object().set("Database", database(request, "Name").description());
  }

  private synchronized ObjectNode getDatabases(ObjectNode request) {
    ObjectNode answer = JsonApi.object();
    ArrayNode list = answer.putArray("DatabaseList");
    catalog(request).values().forEach(database -> list.add(database.description()));
    return answer;
  }

  private synchronized ObjectNode deleteDatabase(ObjectNode request) {
    catalog(request).values().remove(database(request, "Name"));
    return JsonApi.object();
  }

  private synchronized ObjectNode createTable(ObjectNode request) {
    ObjectNode table = version(request, 0);
    if (tables(request).putIfAbsent(name(table, "Name"), table) != null) {
      throw new AwsError("AlreadyExistsException", "Table already exists.");
    }
    return JsonApi.object();
  }

  private synchronized ObjectNode getTable(ObjectNode request) {
    return JsonApi.object().set("Table", table(request, name(request, "Name")));
  }

  private synchronized ObjectNode getTables(ObjectNode request) {
    ObjectNode answer = JsonApi.object();
    answer.putArray("TableList").addAll(tables(request).values());
    return answer;
  }

  // Iceberg's commits are atomic only because a stale version is refused.
  private synchronized ObjectNode updateTable(ObjectNode request) {
    String name = name(request.path("TableInput"), "Name");
    int current = table(request, name).path("VersionId").asInt();
    if (request.path("VersionId").asInt(current) != current) {
      throw new AwsError(
          "ConcurrentModificationException",
          "Update table failed due to concurrent modifications.");
    }
    tables(request).put(name, version(request, current + 1));
    return JsonApi.object();
  }

  private synchronized ObjectNode deleteTable(ObjectNode request) {
    tables(request).values().remove(table(request, name(request, "Name")));
    database(request, "DatabaseName").optimizers().remove(name(request, "Name"));
    return JsonApi.object();
  }

  private synchronized ObjectNode createTableOptimizer(ObjectNode request) {
    return optimizers(request).create(request);
  }

  private synchronized ObjectNode getTableOptimizer(ObjectNode request) {
    return optimizers(request).get(request);
  }

  private TableOptimizers optimizers(JsonNode request) {
    TableOptimizers.validate(request);
    String name = name(request, "TableName");
    table(request, name);
    return database(request, "DatabaseName")
        .optimizers()
        .computeIfAbsent(name, unused -> new TableOptimizers());
  }

  private static ObjectNode version(ObjectNode request, int version) {
    return request
        .withObjectProperty("TableInput")
        .put("CatalogId", catalogId(request))
        .put("DatabaseName", name(request, "DatabaseName"))
        .put("VersionId", String.valueOf(version));
  }

  private Map<String, Database> catalog(JsonNode request) {
    return catalogs.computeIfAbsent(catalogId(request), unused -> new TreeMap<>());
  }

  private static String catalogId(JsonNode request) {
    String id = request.path("CatalogId").asText(Account.ID);
    if (id.isEmpty()) {
      throw new AwsError("InvalidInputException", "CatalogId must not be empty.");
    }
    return id;
  }

  private Database database(JsonNode request, String field) {
    return find(catalog(request), name(request, field), "Database");
  }

  private Map<String, ObjectNode> tables(JsonNode request) {
    return database(request, "DatabaseName").tables();
  }

  private ObjectNode table(JsonNode request, String name) {
    return find(tables(request), name, "Table");
  }

  private static <T> T find(Map<String, T> entities, String name, String kind) {
    T entity = entities.get(name);
    if (entity == null) {
      throw new AwsError("EntityNotFoundException", kind + " " + name + " not found.");
    }
    return entity;
  }

  private static String name(JsonNode parent, String field) {
    String name = parent.path(field).asText();
    if (name.isEmpty()) {
      throw new AwsError("InvalidInputException", field + " is required.");
    }
    return name.toLowerCase(Locale.ROOT);
  }
}
