package dev.weir.runtime.model;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The nodes that choose or order rows within a key. */
public final class RankNodes {
  private RankNodes() {}

  /** Keeps the first or the last row of each key, or of each key and window. */
  public static final class Deduplicate extends Node {
    public final List<Integer> key;
    public final boolean keepsLast;

    /** The column by which it does, or -1 for the order of arrival. */
    public final int time;

    public final @Nullable Window window;

    public Deduplicate(
        Header header, List<Integer> key, boolean keepsLast, int time, @Nullable Window window) {
      super(header);
      this.key = key;
      this.keepsLast = keepsLast;
      this.time = time;
      this.window = window;
    }
  }

  /** Holds the last row of each key of an upsert stream. */
  public static final class Normalize extends Node {
    public final List<Integer> key;

    public Normalize(Header header, List<Integer> key) {
      super(header);
      this.key = key;
    }
  }

  /** A Top-N, with or without a window, or a LIMIT. */
  public static final class Rank extends Node {
    public final List<Integer> key;
    public final List<SortField> order;
    public final Range range;
    public final Strategy strategy;
    public final List<Integer> upsertKey;
    public final @Nullable Window window;

    public Rank(
        Header header,
        List<Integer> key,
        List<SortField> order,
        Range range,
        Strategy strategy,
        List<Integer> upsertKey,
        @Nullable Window window) {
      super(header);
      this.key = key;
      this.order = order;
      this.range = range;
      this.strategy = strategy;
      this.upsertKey = upsertKey;
      this.window = window;
    }
  }

  /** How a Top-N stores its rows, which follows from the changes in its input. */
  public enum Strategy {
    APPEND,
    UPDATE,
    RETRACT
  }

  /** The ranks that are kept. */
  public static final class Range {
    public final long first;
    public final long last;

    /** The column that holds the last rank, or -1 if that is a constant. */
    public final int lastColumn;

    public Range(long first, long last, int lastColumn) {
      this.first = first;
      this.last = last;
      this.lastColumn = lastColumn;
    }
  }

  /** ORDER BY a time attribute. */
  public static final class Sort extends Node {
    public final List<SortField> order;

    public Sort(Header header, List<SortField> order) {
      super(header);
      this.order = order;
    }
  }

  /** MATCH_RECOGNIZE. */
  public static final class Match extends Node {
    public final List<Integer> key;
    public final List<SortField> order;
    public final MatchPattern pattern;
    public final Map<String, Expression> measures;

    public Match(
        Header header,
        List<Integer> key,
        List<SortField> order,
        MatchPattern pattern,
        Map<String, Expression> measures) {
      super(header);
      this.key = key;
      this.order = order;
      this.pattern = pattern;
      this.measures = measures;
    }
  }

  /** What MATCH_RECOGNIZE looks for. */
  public static final class MatchPattern {
    public final Expression sequence;
    public final Map<String, Expression> definitions;
    public final Expression after;
    public final @Nullable Expression within;

    public MatchPattern(
        Expression sequence,
        Map<String, Expression> definitions,
        Expression after,
        @Nullable Expression within) {
      this.sequence = sequence;
      this.definitions = definitions;
      this.after = after;
      this.within = within;
    }
  }
}
