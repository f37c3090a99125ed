package dev.weir.runtime.model;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The joins. */
public final class JoinNodes {
  private JoinNodes() {}

  /** The names are part of the ids. */
  public enum Type {
    INNER,
    LEFT,
    RIGHT,
    FULL,
    SEMI,
    ANTI
  }

  /** What makes two rows partners. */
  public static final class Condition {
    public final Type type;
    public final List<Integer> leftKey;
    public final List<Integer> rightKey;

    /** For each column of the key. */
    public final List<Boolean> rejectsNulls;

    /** Over the left columns, followed by the right ones. */
    public final @Nullable Expression rest;

    public Condition(
        Type type,
        List<Integer> leftKey,
        List<Integer> rightKey,
        List<Boolean> rejectsNulls,
        @Nullable Expression rest) {
      this.type = type;
      this.leftKey = leftKey;
      this.rightKey = rightKey;
      this.rejectsNulls = rejectsNulls;
      this.rest = rest;
    }
  }

  /** Keeps both inputs for ever, or for a TTL. */
  public static final class Regular extends Node {
    public final Condition on;

    /** For each input. */
    public final List<List<List<Integer>>> upsertKeys;

    public Regular(Header header, Condition on, List<List<List<Integer>>> upsertKeys) {
      super(header);
      this.on = on;
      this.upsertKeys = upsertKeys;
    }
  }

  /** Joins rows whose times are close. */
  public static final class Interval extends Node {
    public final Condition on;
    public final int leftTime;
    public final int rightTime;
    public final long lowerMillis;
    public final long upperMillis;
    public final boolean byEventTime;

    public Interval(
        Header header,
        Condition on,
        int leftTime,
        int rightTime,
        long lowerMillis,
        long upperMillis,
        boolean byEventTime) {
      super(header);
      this.on = on;
      this.leftTime = leftTime;
      this.rightTime = rightTime;
      this.lowerMillis = lowerMillis;
      this.upperMillis = upperMillis;
      this.byEventTime = byEventTime;
    }
  }

  /** Joins each left row with the right input's version of its time. */
  public static final class Temporal extends Node {
    public final Condition on;
    public final int leftTime;

    /** -1 for processing time. */
    public final int rightTime;

    public Temporal(Header header, Condition on, int leftTime, int rightTime) {
      super(header);
      this.on = on;
      this.leftTime = leftTime;
      this.rightTime = rightTime;
    }
  }

  /** Joins the rows of each window. */
  public static final class Windowed extends Node {
    public final Condition on;
    public final Window left;
    public final Window right;

    public Windowed(Header header, Condition on, Window left, Window right) {
      super(header);
      this.on = on;
      this.left = left;
      this.right = right;
    }
  }

  /** Asks a table for each row. */
  public static final class Lookup extends Node {
    public final LookupTable table;

    /** From a column of the table, to its value. */
    public final Map<Integer, Expression> key;

    public final @Nullable Expression rest;
    public final boolean outer;
    public final boolean storesAnswers;

    public Lookup(
        Header header,
        LookupTable table,
        Map<Integer, Expression> key,
        @Nullable Expression rest,
        boolean outer,
        boolean storesAnswers) {
      super(header);
      this.table = table;
      this.key = key;
      this.rest = rest;
      this.outer = outer;
      this.storesAnswers = storesAnswers;
    }
  }

  /** What a lookup reads. */
  public static final class LookupTable {
    public final Table table;
    public final List<String> columns;
    public final @Nullable List<Expression> projection;
    public final @Nullable Expression filter;

    public LookupTable(
        Table table,
        List<String> columns,
        @Nullable List<Expression> projection,
        @Nullable Expression filter) {
      this.table = table;
      this.columns = columns;
      this.projection = projection;
      this.filter = filter;
    }
  }
}
