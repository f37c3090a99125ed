package dev.weir.planner.edits;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A generated query. Each has the columns k, g, a, b, x, f, s, t1 and t2, so that any step can
 * follow any other. The optimiser drops those that no sink needs.
 *
 * @param from its name, or itself in brackets
 * @param time the column that is its event time, or null
 * @param key columns that Flink knows to be unique, or null
 */
record Relation(String from, String time, String key, Set<Trait> traits) {
  static final String COLUMNS = "k, g, a, b, x, f, s, t1, t2";

  /** What decides which steps give the same result in each run. */
  enum Trait {
    /** Rows are taken back. */
    UPDATING,
    /** Rows come in the source's order. */
    ORDERED,
    /** No two rows have the same event time. */
    DISTINCT_TIMES,
    /** No two rows have the same k, g and s. */
    UNIQUE
  }

  boolean is(Trait trait) {
    return traits.contains(trait);
  }

  boolean hasEvents() {
    return time != null && !is(Trait.UPDATING);
  }

  Relation as(String query) {
    return new Relation(query, time, key, traits);
  }

  Relation withTime(String column) {
    return new Relation(from, column, key, traits);
  }

  Relation withKey(String columns) {
    return new Relation(from, time, columns, traits);
  }

  Relation with(Trait trait, boolean has) {
    Set<Trait> all = new HashSet<>(traits);
    if (has) {
      all.add(trait);
    } else {
      all.remove(trait);
    }
    return new Relation(from, time, key, all);
  }

  Relation without(Trait... lost) {
    Set<Trait> all = new HashSet<>(traits);
    all.removeAll(List.of(lost));
    return new Relation(from, time, key, all);
  }

  /** After a step that takes rows back, and so has no event time. */
  Relation updating() {
    return with(Trait.UPDATING, true).without(Trait.ORDERED).withTime(null);
  }
}
