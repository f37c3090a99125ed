package dev.weir.runtime.iceberg.catalog;

import static java.util.stream.Collectors.joining;

import dev.weir.runtime.iceberg.shape.Difference;
import dev.weir.runtime.iceberg.shape.Difference.Outcome;
import dev.weir.runtime.iceberg.shape.Evolution;
import dev.weir.runtime.iceberg.shape.Shape;
import dev.weir.sql.Position;
import dev.weir.sql.SqlException;
import java.util.Collections;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An Iceberg table that a script declares, alters, reads or writes. */
public final class IcebergTable {
  private static final Logger LOG = LoggerFactory.getLogger(IcebergTable.class);

  /** A change of schema loses against each commit of another writer. */
  private static final int ATTEMPTS = 20;

  private final String name;
  private final Position place;
  private final IcebergTables.Mode mode;
  private final Supplier<Table> loader;
  private final Set<Difference> differences = new LinkedHashSet<>();
  private final Set<Evolution.Use> uses = EnumSet.of(Evolution.Use.DECLARE);
  private @Nullable Shape shape;
  private @Nullable Runnable creation;
  private boolean mustBeNew;

  /** The shape, its revision and the uses that the real table has been made to fit. */
  private List<Object> fitted = List.of();

  IcebergTable(String name, Position place, IcebergTables.Mode mode, Supplier<Table> loader) {
    this.name = name;
    this.place = place;
    this.mode = mode;
    this.loader = loader;
  }

  void declare(Shape declared) {
    shape = declared;
  }

  /** It is created only once the rest of the script has had its say. */
  void createLater(Runnable create) {
    creation = create;
    fitted = List.of();
  }

  void markMustBeNew() {
    mustBeNew = true;
  }

  void expect(Evolution.Use use) {
    uses.remove(Evolution.Use.DECLARE);
    uses.add(use);
    if (shape != null && use == Evolution.Use.WRITE) {
      shape.markOwned();
    }
  }

  boolean exists() {
    return creation == null;
  }

  /** Throws if the table that exists cannot take the script's shape. Changes nothing. */
  void check() {
    if (shape != null && exists() && mode == IcebergTables.Mode.APPLY && !fits(shape)) {
      for (Evolution.Use use : uses) {
        refuse(Evolution.of(load(), shape, use));
      }
    }
  }

  /** Gives the table the shape that the script has declared so far. */
  void evolve() {
    if (creation != null) {
      creation.run();
      creation = null;
    }
    if (shape != null && !fits(shape)) {
      for (Evolution.Use use : uses) {
        evolve(shape, use);
      }
      fitted = demandsOf(shape);
    }
  }

  private boolean fits(Shape wanted) {
    return fitted.equals(demandsOf(wanted));
  }

  private List<Object> demandsOf(Shape wanted) {
    return List.of(wanted, wanted.revision(), Set.copyOf(uses));
  }

  /** Returns the table with the given columns, which are those that one statement saw. */
  Table viewForWriting(Shape seen) {
    expect(Evolution.Use.WRITE);
    check();
    evolve();
    if (shape == null) {
      return load();
    }
    evolve(seen, Evolution.Use.WRITE);
    Table table = load();
    return Evolution.of(table, seen, Evolution.Use.WRITE).declaredView(table);
  }

  private void evolve(Shape wanted, Evolution.Use use) {
    for (int attempt = 1; ; attempt++) {
      Table table = load();
      Evolution evolution = Evolution.of(table, wanted, use);
      try {
        if (evolution.has(Outcome.REFUSED) && mode == IcebergTables.Mode.REPORT) {
          TableOperations standIn = ((HasTableOperations) table).operations();
          standIn.commit(standIn.current(), wanted.replacing(table));
        } else {
          refuse(evolution);
          evolution.commit();
        }
        evolution.differences().stream()
            .filter(differences::add)
            .forEach(difference -> LOG.info("Iceberg table {}: {}", name, difference.text()));
        return;
      } catch (CommitFailedException e) {
        if (attempt == ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  private void refuse(Evolution evolution) {
    if (evolution.has(Outcome.REFUSED)) {
      throw new SqlException(
          place,
          "the Iceberg table "
              + name
              + " does not fit the script. "
              + evolution.differences().stream()
                  .filter(difference -> difference.outcome() == Outcome.REFUSED)
                  .map(Difference::text)
                  .collect(joining(" ")));
    }
  }

  /** What the script calls it. */
  public String name() {
    return name;
  }

  /** Where the script first names it. */
  public Position place() {
    return place;
  }

  /** Empty if the script neither declares nor alters it. */
  public Optional<Shape> shape() {
    return Optional.ofNullable(shape);
  }

  public Set<Evolution.Use> uses() {
    return Collections.unmodifiableSet(uses);
  }

  /** Whether its CREATE TABLE has no IF NOT EXISTS, and so fails at the next start. */
  public boolean mustBeNew() {
    return mustBeNew;
  }

  /** What was found, in that order. */
  public List<Difference> differences() {
    return List.copyOf(differences);
  }

  /** As it is now. */
  public Table load() {
    Table table = loader.get();
    table.refresh();
    return table;
  }
}
