package dev.weir.runtime.model;

/** A scalar, table or aggregate function. */
public final class SqlFunction {
  public final String name;

  /** The class of a user's function, whose name is only an alias. Else the name in capitals. */
  public final String identity;

  public SqlFunction(String name, String identity) {
    this.name = name;
    this.identity = identity;
  }
}
