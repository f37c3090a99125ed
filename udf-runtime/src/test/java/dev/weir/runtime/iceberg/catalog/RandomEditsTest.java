package dev.weir.runtime.iceberg.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.testing.Cluster;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.types.Types;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A job is stopped, its table's declaration is edited at random, and it is restored. Each value
 * says which column it was meant for. {@code -Dweir.edits.seeds=N} runs more seeds.
 */
class RandomEditsTest {
  private static final int RESTORES = 6;
  private static final List<String> SCALARS = List.of("INT", "STRING", "FLOAT", "DECIMAL(9, 0)");
  private static final List<String> NESTED = List.of("ROW", "ARRAY", "MAP");
  private static final Map<String, String> WIDER =
      Map.of("INT", "BIGINT", "FLOAT", "DOUBLE", "DECIMAL(9, 0)", "DECIMAL(30, 0)");

  /** An array's elements and a map's values are rows of the fields. */
  private record Column(int number, String type, List<Column> fields) {
    String name() {
      return "c" + number;
    }

    String sqlType() {
      String row =
          fields.stream().map(Column::declaration).collect(Collectors.joining(", ", "ROW<", ">"));
      return switch (type) {
        case "ROW" -> row;
        case "ARRAY" -> "ARRAY<" + row + ">";
        case "MAP" -> "MAP<STRING, " + row + ">";
        default -> type;
      };
    }

    String declaration() {
      return name() + " " + sqlType();
    }

    /** Flink casts a row by place, so the fields are given in their order. */
    String value() {
      String row =
          fields.stream().map(Column::value).collect(Collectors.joining(", ", "ROW(", ")"));
      return "CAST(%s AS %s)"
          .formatted(
              switch (type) {
                case "ROW" -> row;
                case "ARRAY" -> "ARRAY[" + row + "]";
                case "MAP" -> "MAP['k', " + row + "]";
                default -> number;
              },
              sqlType());
    }
  }

  @TempDir Path folder;
  private Random random;
  private int columns;

  static LongStream seeds() {
    return LongStream.range(0, Integer.getInteger("weir.edits.seeds", 2));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void noValueLandsInAnotherColumn(long seed) throws Exception {
    random = new Random(seed);
    Warehouse lake = new Warehouse(folder);
    List<List<Column>> scripts = new ArrayList<>();
    List<Column> shape = List.of(column(0), column(0), column(0));
    String savepoint = "";
    for (int run = 0; run <= RESTORES; run++) {
      scripts.add(shape);
      String script = lake.script(scriptOf(shape, run, seed % 2 == 0));
      try (Cluster.Run job =
          savepoint.isEmpty()
              ? Cluster.SHARED.start(lake.stage(), script)
              : Cluster.SHARED.restore(lake.stage(), script, savepoint)) {
        int now = run;
        Cluster.eventually()
            .until(
                () -> lake.records("t").stream().anyMatch(row -> row.getField("run").equals(now)));
        savepoint = job.stop(folder.resolve("savepoints"));
      }
      if (random.nextInt(3) == 0) {
        lake.table("t")
            .updateSchema()
            .addColumn("theirs" + run, Types.StringType.get())
            .moveFirst("theirs" + run)
            .commit();
      }
      shape =
          random.nextInt(4) == 0
              ? scripts.get(random.nextInt(scripts.size()))
              : edited(edited(shape, 0), 0);
    }

    List<Record> rows = lake.records("t");
    assertThat(rows.stream().map(row -> (Integer) row.getField("n")).sorted())
        .isEqualTo(IntStream.range(0, rows.size()).boxed().toList());
    rows.forEach(row -> assertHolds(row, scripts.get((Integer) row.getField("run"))));
  }

  private static String scriptOf(List<Column> shape, int run, boolean upserts) {
    Map<String, String> values = new LinkedHashMap<>();
    shape.forEach(column -> values.put(column.declaration(), column.value()));
    values.put("n INT", "n");
    values.put("run INT", String.valueOf(run));
    List<String> order = new ArrayList<>(values.keySet());
    Collections.rotate(order, run);
    return """
        CREATE TEMPORARY TABLE numbers (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '50',
          'fields.n.kind' = 'sequence', 'fields.n.start' = '0', 'fields.n.end' = '20000');
        CREATE TABLE IF NOT EXISTS t (%s%s;
        INSERT INTO t SELECT %s FROM numbers"""
        .formatted(
            String.join(", ", order),
            upserts
                ? ", PRIMARY KEY (n) NOT ENFORCED) WITH ('write.upsert.enabled' = 'true')"
                : ") PARTITIONED BY (run)",
            order.stream().map(values::get).collect(Collectors.joining(", ")));
  }

  private Column column(int depth) {
    int number = ++columns;
    return depth < 2 && random.nextInt(3) == 0
        ? new Column(number, pick(NESTED), List.of(column(depth + 1), column(depth + 1)))
        : new Column(number, pick(SCALARS), List.of());
  }

  private String pick(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private List<Column> edited(List<Column> fields, int depth) {
    List<Column> next = new ArrayList<>();
    for (Column field : fields) {
      next.add(
          field.fields().isEmpty()
              ? new Column(
                  field.number(),
                  random.nextInt(4) == 0
                      ? WIDER.getOrDefault(field.type(), field.type())
                      : field.type(),
                  List.of())
              : new Column(field.number(), field.type(), edited(field.fields(), depth + 1)));
    }
    switch (random.nextInt(4)) {
      case 0 -> next.add(random.nextInt(next.size() + 1), column(depth));
      case 1 -> Collections.shuffle(next, random);
      case 2 -> next.removeIf(field -> next.size() > 1 && field == next.get(0));
      default -> {}
    }
    return next;
  }

  private static void assertHolds(Record row, List<Column> declared) {
    for (Types.NestedField field : row.struct().fields()) {
      Object value = row.getField(field.name());
      Optional<Column> column =
          declared.stream().filter(each -> each.name().equals(field.name())).findFirst();
      if (column.isPresent()) {
        assertIs(value, column.get());
      } else if (!field.name().matches("n|run")) {
        assertThat(value).as(field.name()).isNull();
      }
    }
    assertThat(declared).allMatch(column -> row.struct().field(column.name()) != null);
  }

  private static void assertIs(Object value, Column column) {
    assertThat(value).as(column.name()).isNotNull();
    switch (column.type()) {
      case "ROW" -> assertHolds((Record) value, column.fields());
      case "ARRAY" -> assertHolds((Record) ((List<?>) value).get(0), column.fields());
      case "MAP" -> assertHolds((Record) ((Map<?, ?>) value).get("k"), column.fields());
      default ->
          assertThat(Double.parseDouble(value.toString()))
              .as(column.name())
              .isEqualTo(column.number());
    }
  }
}
