package dev.weir.template;

/** One thing that is wrong with a template or with the values given to it. */
public final class Fault {
  private final String name;
  private final String message;

  public Fault(String name, String message) {
    this.name = name;
    this.message = message;
  }

  /** The parameter that it is about, or {@code sql}. */
  public String name() {
    return name;
  }

  public String message() {
    return message;
  }

  @Override
  public String toString() {
    return name + ": " + message;
  }
}
