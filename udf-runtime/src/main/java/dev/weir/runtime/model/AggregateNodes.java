package dev.weir.runtime.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The nodes that aggregate. One in two phases is given as a single node, since it stores the same.
 */
public final class AggregateNodes {
  private AggregateNodes() {}

  /** GROUP BY, with or without a window. */
  public static final class Aggregate extends Node {
    public final Kind kind;
    public final List<Integer> key;
    public final Calls calls;
    public final @Nullable Window window;
    public final List<Window.Property> properties;
    public final boolean sendsRetractions;

    public Aggregate(
        Header header,
        Kind kind,
        List<Integer> key,
        Calls calls,
        @Nullable Window window,
        List<Window.Property> properties,
        boolean sendsRetractions) {
      super(header);
      this.kind = kind;
      this.key = key;
      this.calls = calls;
      this.window = window;
      this.properties = properties;
      this.sendsRetractions = sendsRetractions;
    }
  }

  /** The middle phase of a split DISTINCT aggregation. */
  public static final class Incremental extends Node {
    public final List<Integer> key;
    public final Calls calls;

    /** Places in the key. */
    public final List<Integer> finalKey;

    public Incremental(Header header, List<Integer> key, Calls calls, List<Integer> finalKey) {
      super(header);
      this.key = key;
      this.calls = calls;
      this.finalKey = finalKey;
    }
  }

  /** The last phase of a split DISTINCT aggregation. Its calls' arguments are partial results. */
  public static final class AfterIncremental extends Node {
    public final List<Integer> key;
    public final List<AggregateCall> calls;

    public AfterIncremental(Header header, List<Integer> key, List<AggregateCall> calls) {
      super(header);
      this.key = key;
      this.calls = calls;
    }
  }

  /** An OVER window that ends at the current row. */
  public static final class Over extends Node {
    public final List<Integer> key;
    public final List<SortField> order;
    public final Frame frame;
    public final Calls calls;

    /** Arguments from this index on are constants. */
    public final int inputColumns;

    public final List<Expression> constants;

    public Over(
        Header header,
        List<Integer> key,
        List<SortField> order,
        Frame frame,
        Calls calls,
        int inputColumns,
        List<Expression> constants) {
      super(header);
      this.key = key;
      this.order = order;
      this.frame = frame;
      this.calls = calls;
      this.inputColumns = inputColumns;
      this.constants = constants;
    }
  }

  /** How far an OVER window reaches back. */
  public static final class Frame {

    /** ROWS, and not RANGE. */
    public final boolean rows;

    public final boolean unbounded;

    /** Null if it is unbounded, or holds the current row alone. */
    public final @Nullable Expression offset;

    public Frame(boolean rows, boolean unbounded, @Nullable Expression offset) {
      this.rows = rows;
      this.unbounded = unbounded;
      this.offset = offset;
    }
  }

  /** What an aggregation computes. */
  public static final class Calls {
    public final List<AggregateCall> list;

    /** Null if no row is ever taken back. Else which calls mind that, where they differ. */
    public final @Nullable List<Boolean> retracting;

    /** Null if they cannot be read. */
    public final @Nullable Accumulators accumulators;

    public Calls(
        List<AggregateCall> list,
        @Nullable List<Boolean> retracting,
        @Nullable Accumulators accumulators) {
      this.list = list;
      this.retracting = retracting;
      this.accumulators = accumulators;
    }
  }
}
