package dev.weir.runtime.iceberg.shape;

import dev.weir.runtime.iceberg.shape.Difference.Outcome;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.UpdateSchema;
import org.apache.iceberg.flink.FlinkSchemaUtil;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.types.TypeUtil;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.types.Types.NestedField;
import org.apache.iceberg.types.Types.StructType;
import org.jspecify.annotations.Nullable;

/** Matches declared columns with a table's by name, at every depth, and stages what is safe. */
final class ColumnEvolution {
  static final String NEW_TABLE = "or write to a new table.";

  private final Table table;
  private final Schema real;
  private final UpdateSchema update;
  private final Evolution.Use use;
  private final boolean owns;
  private final List<Difference> differences;

  ColumnEvolution(
      Table table,
      UpdateSchema update,
      Evolution.Use use,
      boolean owns,
      List<Difference> differences) {
    this.owns = owns;
    this.table = table;
    this.real = table.schema();
    this.update = update;
    this.use = use;
    this.differences = differences;
  }

  /** Returns the declared columns that the table has, with the table's ids. */
  StructType match(Schema declared) {
    return struct(null, declared.asStruct(), real.asStruct());
  }

  private StructType struct(@Nullable String parent, StructType declared, StructType stored) {
    Map<String, NestedField> partners = partners(declared, stored);
    List<NestedField> matched = new ArrayList<>();
    String previous = null;
    for (NestedField field : declared.fields()) {
      NestedField partner = partners.get(field.name());
      if (partner != null) {
        matched.add(column(field, partner));
        previous = pathOf(partner);
      } else if (add(parent, field, previous)) {
        warnOfReuse(field.name(), stored);
        previous = pathIn(parent, field);
      }
    }
    stored.fields().stream()
        .filter(field -> !partners.containsValue(field))
        .forEach(this::undeclared);
    return StructType.of(matched);
  }

  /** The same name goes first, then another case, then a name that the column once had. */
  private Map<String, NestedField> partners(StructType declared, StructType stored) {
    List<BiPredicate<String, NestedField>> rules =
        List.of(
            (name, field) -> field.name().equals(name),
            (name, field) -> field.name().equalsIgnoreCase(name),
            (name, field) -> onceWas(table, field, earlier -> earlier.name().equals(name)));
    Map<String, NestedField> partners = asInEarlierSchema(declared, stored);
    for (BiPredicate<String, NestedField> rule : rules) {
      for (NestedField field : declared.fields()) {
        List<NestedField> found =
            stored.fields().stream()
                .filter(other -> !partners.containsValue(other) && rule.test(field.name(), other))
                .collect(Collectors.toList());
        if (found.size() == 1) {
          partners.putIfAbsent(field.name(), found.get(0));
        }
      }
    }
    return partners;
  }

  /**
   * A script from before some renames means the columns that then had its names, though one of
   * those names may be another column's by now. Empty unless it has a name that the table has lost.
   */
  private Map<String, NestedField> asInEarlierSchema(StructType declared, StructType stored) {
    Map<String, NestedField> partners = new HashMap<>();
    if (declared.fields().stream()
        .allMatch(field -> stored.caseInsensitiveField(field.name()) != null)) {
      return partners;
    }
    for (Schema earlier : new TreeMap<>(table.schemas()).descendingMap().values()) {
      for (NestedField field : stored.fields()) {
        NestedField then = earlier.findField(field.fieldId());
        if (then != null && declared.field(then.name()) != null) {
          partners.put(then.name(), field);
        }
      }
      if (partners.size() == declared.fields().size()) {
        break;
      }
      partners.clear();
    }
    return partners;
  }

  static boolean onceWas(Table table, NestedField field, Predicate<NestedField> test) {
    return table.schemas().values().stream()
        .map(schema -> schema.findField(field.fieldId()))
        .anyMatch(earlier -> earlier != null && test.test(earlier));
  }

  private boolean add(@Nullable String parent, NestedField field, @Nullable String previous) {
    String path = pathIn(parent, field);
    if (!owns) {
      note(
          Outcome.REFUSED,
          "The table has no column %s, and a script that only reads a table does not add one. Take it out, or deploy the table's writer first.",
          path);
      return false;
    }
    if (field.isRequired()) {
      note(
          Outcome.REFUSED,
          "The new column %s is NOT NULL, and the rows in the table have no value for it. Declare it without NOT NULL and outside the key, %s",
          path,
          NEW_TABLE);
      return false;
    }
    update.addColumn(parent, field.name(), field.type(), field.doc());
    if (previous == null) {
      update.moveFirst(path);
    } else {
      update.moveAfter(path, previous);
    }
    differences.add(
        new Difference(
                Outcome.APPLIED,
                "The column %s %s is added. It is NULL in older rows.",
                path,
                nameOf(field.type()))
            .changingWrites());
    return true;
  }

  private void warnOfReuse(String name, StructType stored) {
    stored.fields().stream()
        .filter(field -> onceWas(table, field, earlier -> earlier.name().equals(name)))
        .forEach(
            field ->
                note(
                    Outcome.UNMET,
                    "The column %s was once called %s, so a script from that time would write to the new column.",
                    pathOf(field),
                    name));
  }

  private void undeclared(NestedField field) {
    if (use != Evolution.Use.WRITE) {
      return;
    }
    if (field.isRequired()) {
      note(
          Outcome.REFUSED,
          "The table's column %s is NOT NULL, and the script does not declare it. Declare it, without NOT NULL if it is to stay empty.",
          pathOf(field));
    } else {
      note(
          Outcome.LEFT,
          "The column %s is not declared. It stays, and is NULL in the rows that this script writes.",
          pathOf(field));
    }
  }

  private NestedField column(NestedField declared, NestedField stored) {
    String path = pathOf(stored);
    if (!declared.name().equals(stored.name())) {
      onlyForWriting(
          declared.name().equalsIgnoreCase(stored.name()) ? Outcome.LEFT : Outcome.UNMET,
          String.format(
              "The column that the script calls %s is the table's %s.", declared.name(), path));
    }
    boolean key = real.identifierFieldIds().contains(stored.fieldId());
    if (owns && declared.isOptional() && stored.isRequired() && !key) {
      update.makeColumnOptional(path);
      differences.add(
          new Difference(Outcome.APPLIED, "The column %s loses its NOT NULL.", path)
              .breakingReaders());
    } else if (declared.isRequired() && stored.isOptional()) {
      onlyForWriting(
          onceWas(table, stored, NestedField::isRequired) ? Outcome.LEFT : Outcome.UNMET,
          String.format(
              "The column %s is declared NOT NULL, but the table may hold NULL there, and goes on allowing it.",
              path));
    }
    if (owns && declared.doc() != null && !declared.doc().equals(stored.doc())) {
      update.updateColumnDoc(path, declared.doc());
      note(Outcome.APPLIED, "The column %s gets a new comment.", path);
    }
    return NestedField.builder()
        .withId(stored.fieldId())
        .withName(declared.name())
        .isOptional(declared.isOptional() && !key)
        .ofType(type(declared.type(), stored))
        .build();
  }

  private Type type(Type declared, NestedField stored) {
    Type type = stored.type();
    if (declared.isStructType() && type.isStructType()) {
      return struct(pathOf(stored), declared.asStructType(), type.asStructType());
    }
    if (declared.isListType() && type.isListType()) {
      NestedField element = column(last(declared), last(type));
      return element.isOptional()
          ? Types.ListType.ofOptional(element.fieldId(), element.type())
          : Types.ListType.ofRequired(element.fieldId(), element.type());
    }
    if (declared.isMapType() && type.isMapType() && haveOneKeyType(declared, type)) {
      Types.MapType map = type.asMapType();
      NestedField value = column(last(declared), last(type));
      return value.isOptional()
          ? Types.MapType.ofOptional(map.keyId(), value.fieldId(), map.keyType(), value.type())
          : Types.MapType.ofRequired(map.keyId(), value.fieldId(), map.keyType(), value.type());
    }
    return primitive(declared, stored);
  }

  private Type primitive(Type declared, NestedField stored) {
    Type type = stored.type();
    String path = pathOf(stored);
    boolean primitives = declared.isPrimitiveType() && type.isPrimitiveType();
    // Flink has no UUID, and shows one as 16 bytes.
    if (declared.equals(type)
        || (type.typeId() == Type.TypeID.UUID && declared.equals(Types.FixedType.ofLength(16)))) {
      return type;
    }
    if (primitives && TypeUtil.isPromotionAllowed(type, declared.asPrimitiveType())) {
      widen(stored, declared.asPrimitiveType());
    } else if (primitives && TypeUtil.isPromotionAllowed(declared, type.asPrimitiveType())) {
      onlyForWriting(
          onceWas(table, stored, earlier -> earlier.type().equals(declared))
              ? Outcome.LEFT
              : Outcome.UNMET,
          String.format(
              "The column %s is declared as %s, but Iceberg cannot narrow a column, so it stays %s.",
              path, nameOf(declared), nameOf(type)));
    } else {
      note(
          Outcome.REFUSED,
          "The column %s is %s in the table, and cannot become %s. Declare it as it is and CAST its values, give the new type a column of another name, %s",
          path,
          nameOf(type),
          nameOf(declared),
          NEW_TABLE);
      return type;
    }
    return declared;
  }

  private void widen(NestedField stored, Type.PrimitiveType wider) {
    String path = pathOf(stored);
    if (owns) {
      update.updateColumn(path, wider);
      differences.add(
          new Difference(
                  Outcome.APPLIED,
                  "The column %s is widened from %s to %s.",
                  path,
                  nameOf(stored.type()),
                  nameOf(wider))
              .breakingReaders());
    } else if (table.specs().values().stream()
        .anyMatch(spec -> spec.identitySourceIds().contains(stored.fieldId()))) {
      // Iceberg's reader widens the values in a file, but not those of a partition.
      onlyForWriting(
          Outcome.LEFT,
          String.format(
              "The partition column %s is %s in the table.", path, nameOf(stored.type())));
    }
  }

  /** Iceberg changes nothing in a map's keys. */
  private static boolean haveOneKeyType(Type declared, Type stored) {
    return nameOf(declared.asMapType().keyType()).equals(nameOf(stored.asMapType().keyType()));
  }

  /** A list's element, or a map's value. */
  private static NestedField last(Type type) {
    List<NestedField> fields = type.asNestedType().fields();
    return fields.get(fields.size() - 1);
  }

  /** The script's rows fit the table, but the table's rows need not fit the script. */
  private void onlyForWriting(Outcome outcome, String text) {
    if (use == Evolution.Use.READ) {
      note(
          Outcome.REFUSED,
          "%s The script reads the table, so declare the column as the table has it.",
          text);
    } else {
      note(outcome, "%s", text);
    }
  }

  private void note(Outcome outcome, String format, Object... values) {
    differences.add(new Difference(outcome, format, values));
  }

  private String pathOf(NestedField stored) {
    return real.findColumnName(stored.fieldId());
  }

  private static String pathIn(@Nullable String parent, NestedField field) {
    return parent == null ? field.name() : parent + "." + field.name();
  }

  /** As a script writes it, if it can. */
  private static String nameOf(Type type) {
    try {
      return FlinkSchemaUtil.convert(type).asSummaryString();
    } catch (UnsupportedOperationException e) {
      return type.toString();
    }
  }
}
