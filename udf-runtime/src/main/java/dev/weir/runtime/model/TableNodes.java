package dev.weir.runtime.model;

import java.util.List;

/** The nodes at which rows enter or leave a query. */
public final class TableNodes {
  private TableNodes() {}

  /** Reads a table. */
  public static final class Scan extends Node {
    public final Table table;
    public final boolean bounded;
    public final boolean updating;
    public final boolean holdsWatermarksWhenIdle;

    public final List<PushedFilter> pushedFilters;

    /**
     * What else the connector was asked that may choose its rows, such as partitions or a limit.
     */
    public final List<String> restrictions;

    public Scan(
        Header header,
        Table table,
        boolean bounded,
        boolean updating,
        boolean holdsWatermarksWhenIdle,
        List<PushedFilter> pushedFilters,
        List<String> restrictions) {
      super(header);
      this.table = table;
      this.bounded = bounded;
      this.updating = updating;
      this.holdsWatermarksWhenIdle = holdsWatermarksWhenIdle;
      this.pushedFilters = pushedFilters;
      this.restrictions = restrictions;
    }
  }

  /** A condition that a connector was given, with the columns that it had by then. */
  public static final class PushedFilter {
    public final Expression condition;
    public final List<String> names;
    public final List<ColumnType> types;

    public PushedFilter(Expression condition, List<String> names, List<ColumnType> types) {
      this.condition = condition;
      this.names = names;
      this.types = types;
    }
  }

  /** Writes a table. */
  public static final class Sink extends Node {
    public final Table table;

    /** Those of its statement. */
    public final List<WrittenFilter> filters;

    public final boolean takesChanges;

    /** The input's columns by which its changes go. Empty if none is known. */
    public final List<Integer> upsertKey;

    public Sink(
        Header header,
        Table table,
        List<WrittenFilter> filters,
        boolean takesChanges,
        List<Integer> upsertKey) {
      super(header);
      this.table = table;
      this.filters = filters;
      this.takesChanges = takesChanges;
      this.upsertKey = upsertKey;
    }
  }

  /** Keeps all rows of each of the sink's keys, and sends the last one. */
  public static final class Materializer extends Node {
    public final Table table;
    public final List<Integer> key;
    public final List<Integer> upsertKey;

    public Materializer(Header header, Table table, List<Integer> key, List<Integer> upsertKey) {
      super(header);
      this.table = table;
      this.key = key;
      this.upsertKey = upsertKey;
    }
  }

  /** Holds rows until they are written. It keeps each column in its place. */
  public static final class Gate extends Node {

    /** Those of the query before it. */
    public final List<WrittenFilter> filters;

    public Gate(Header header, List<WrittenFilter> filters) {
      super(header);
      this.filters = filters;
    }
  }

  /** The operator in which the tables of a stream function meet. */
  public static final class Router extends Node {
    public final String function;

    /** Those of the queries before it. */
    public final List<WrittenFilter> filters;

    public Router(Header header, String function, List<WrittenFilter> filters) {
      super(header);
      this.function = function;
      this.filters = filters;
    }
  }

  /** Reads what a gate or a router gives. */
  public static final class StreamScan extends Node {

    public StreamScan(Header header) {
      super(header);
    }
  }
}
