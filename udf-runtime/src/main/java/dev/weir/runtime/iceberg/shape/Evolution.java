package dev.weir.runtime.iceberg.shape;

import dev.weir.runtime.iceberg.shape.Difference.Outcome;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.iceberg.PartitionField;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.Transaction;
import org.apache.iceberg.UpdateSchema;
import org.apache.iceberg.exceptions.ValidationException;
import org.apache.iceberg.types.TypeUtil;
import org.apache.iceberg.types.Types.NestedField;
import org.apache.iceberg.types.Types.StructType;

/** The way from a real table to a script's shape, as one transaction that is not yet committed. */
public final class Evolution {
  /** What the script does with the table, as far as is known. */
  public enum Use {
    DECLARE,
    READ,
    WRITE
  }

  private final Transaction transaction;
  private final Shape shape;
  private final List<Difference> differences = new ArrayList<>();
  private StructType matched = StructType.of();

  private Evolution(Table table, Shape shape) {
    this.transaction = table.newTransaction();
    this.shape = shape;
  }

  /** Changes nothing. */
  public static Evolution of(Table table, Shape shape, Use use) {
    Evolution evolution = new Evolution(table, shape);
    try {
      evolution.stage(table, use);
    } catch (IllegalArgumentException | IllegalStateException | ValidationException e) {
      evolution.note(
          Outcome.REFUSED, "Iceberg refuses the change: %s", String.valueOf(e.getMessage()));
    }
    return evolution;
  }

  private void stage(Table table, Use use) {
    if (use == Use.WRITE) {
      shape.queries().forEach(query -> compareOrders(table, query));
    }
    shape.formerNames().forEach(this::rename);
    UpdateSchema update = transaction.updateSchema();
    // A script that only reads a table declares it so that it can be planned, and does not own it.
    boolean owns = use != Use.READ || shape.isOwned();
    matched =
        new ColumnEvolution(transaction.table(), update, use, owns, differences)
            .match(shape.schema());
    compareKeys(update);
    update.commit();
    if (owns) {
      comparePartitions(use);
      new PropertyEvolution(table, transaction, differences).stage(shape);
    }
  }

  /**
   * An INSERT fills the declared columns by place. One whose names follow the real table, and not
   * the declaration, was left behind when that was reordered.
   */
  private void compareOrders(Table table, List<String> query) {
    List<NestedField> declared = shape.schema().columns();
    List<NestedField> stored = table.schema().columns();
    for (int i = 0; i < Math.min(query.size(), Math.min(declared.size(), stored.size())); i++) {
      String name = query.get(i);
      if (query.size() == declared.size()
          && name.equals(stored.get(i).name())
          && !name.equals(declared.get(i).name())
          && shape.schema().asStruct().field(name) != null) {
        note(
            Outcome.REFUSED,
            "An INSERT would write its %s to the column %s, since it fills the declared columns by place. Give it their new order, or name them after the table's name.",
            name,
            declared.get(i).name());
        return;
      }
    }
  }

  private void rename(String name, List<String> formerNames) {
    Table table = transaction.table();
    StructType columns = table.schema().asStruct();
    NestedField named = columns.field(name);
    Optional<String> former =
        formerNames.stream().filter(old -> columns.field(old) != null).findFirst();
    if (former.isEmpty()) {
      return;
    }
    if (named == null) {
      transaction.updateSchema().renameColumn(former.get(), name).commit();
      differences.add(
          new Difference(Outcome.APPLIED, "The column %s is renamed to %s.", former.get(), name)
              .breakingReaders());
    } else if (!ColumnEvolution.onceWas(
        table, named, earlier -> formerNames.contains(earlier.name()))) {
      note(
          Outcome.REFUSED,
          "The column %s cannot be renamed to %s, since the table has both. Choose another name.",
          former.get(),
          name);
    }
  }

  private void compareKeys(UpdateSchema update) {
    Schema real = transaction.table().schema();
    Set<String> declared = new TreeSet<>();
    shape.schema().identifierFieldNames().forEach(name -> declared.add(storedNameOf(name)));
    Set<String> stored = new TreeSet<>(real.identifierFieldNames());
    if (declared.equals(stored) || (stored.isEmpty() && shape.hasOwnKey())) {
      return;
    }
    if (declared.isEmpty()) {
      note(
          Outcome.UNMET,
          "The script declares no key, but the table keeps its key %s.",
          listed(stored));
    } else if (stored.isEmpty() && shape.addsKey()) {
      update.setIdentifierFields(declared);
      note(
          Outcome.APPLIED,
          "The key %s is added. Rows that already share a key stay.",
          listed(declared));
    } else {
      note(
          Outcome.REFUSED,
          "The table has %s, and the script declares the key %s. Rows that were written under the one do not follow the other. Declare the table as it is, %s",
          stored.isEmpty() ? "no key" : "the key " + listed(stored),
          listed(declared),
          ColumnEvolution.NEW_TABLE);
    }
  }

  /** Flink SQL cannot write a transform such as bucket, so those are no difference. */
  private void comparePartitions(Use use) {
    Table table = transaction.table();
    List<String> declared =
        shape.partitionColumns().stream().map(this::storedNameOf).collect(Collectors.toList());
    List<String> stored = Shape.identityColumns(table);
    if (!stored.containsAll(declared)) {
      note(
          Outcome.REFUSED,
          "The table is %s, and the script declares PARTITIONED BY %s. Declare the table as it is, change its partitions with another engine first, %s",
          stored.isEmpty() ? "partitioned by no column" : "partitioned by " + listed(stored),
          listed(declared),
          ColumnEvolution.NEW_TABLE);
    } else if (!declared.containsAll(stored)) {
      note(
          Outcome.UNMET,
          "The table stays partitioned by %s, which the script does not declare.",
          listed(stored));
    }
    Set<Integer> written = TypeUtil.indexById(matched).keySet();
    for (PartitionField field : table.spec().fields()) {
      if (use == Use.WRITE && !written.contains(field.sourceId())) {
        note(
            Outcome.REFUSED,
            "The table is partitioned by its column %s, and the script does not declare it. Declare it.",
            table.schema().findColumnName(field.sourceId()));
      }
    }
  }

  private String storedNameOf(String declared) {
    NestedField field = matched.field(declared);
    return field == null ? declared : transaction.table().schema().findColumnName(field.fieldId());
  }

  private static String listed(Collection<String> columns) {
    return "(" + String.join(", ", columns) + ")";
  }

  private void note(Outcome outcome, String format, Object... values) {
    differences.add(new Difference(outcome, format, values));
  }

  public List<Difference> differences() {
    return Collections.unmodifiableList(differences);
  }

  public boolean has(Outcome outcome) {
    return differences.stream().anyMatch(difference -> difference.outcome() == outcome);
  }

  /** Throws Iceberg's CommitFailedException if the table has changed meanwhile. */
  public void commit() {
    if (has(Outcome.APPLIED)) {
      transaction.commitTransaction();
    }
  }

  /** For an evolution with nothing left to apply: the table as the script's rows fill it. */
  public Table declaredView(Table table) {
    return new DeclaredView(
        table,
        new Schema(
            table.schema().schemaId(), matched.fields(), table.schema().identifierFieldIds()));
  }
}
