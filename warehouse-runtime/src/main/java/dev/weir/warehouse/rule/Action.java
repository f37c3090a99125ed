package dev.weir.warehouse.rule;

import java.util.Locale;

/** What a routed row asks for. */
public enum Action {
  /** Create the table, or add the columns that it lacks. */
  CREATE,
  UPSERT,
  DELETE,
  DROP,
  /** A record or a rule for the dead letters. */
  REJECT;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
