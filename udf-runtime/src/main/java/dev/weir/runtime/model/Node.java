package dev.weir.runtime.model;

import java.time.Duration;
import java.util.List;

/** One step of the optimised plan. Two steps are the same only if they are one object. */
public abstract class Node {
  /** What each node has. */
  public static final class Header {
    public final List<Node> inputs;

    /** Of the output's columns. One that the optimiser made up has a dollar sign. */
    public final List<String> names;

    public final List<ColumnType> types;

    /** One for each input, from a hint or from SET. Zero is none. */
    public final List<Duration> ttls;

    public Header(
        List<Node> inputs, List<String> names, List<ColumnType> types, List<Duration> ttls) {
      this.inputs = inputs;
      this.names = names;
      this.types = types;
      this.ttls = ttls;
    }
  }

  public final List<Node> inputs;
  public final List<String> names;
  public final List<ColumnType> types;
  public final List<Duration> ttls;

  Node(Header header) {
    inputs = header.inputs;
    names = header.names;
    types = header.types;
    ttls = header.ttls;
  }
}
