package dev.weir.runtime.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The nodes that work on one row at a time. */
public final class RowNodes {
  private RowNodes() {}

  /** Passes rows on as they are, as an exchange or a watermark assigner does. */
  public static final class Forward extends Node {

    public Forward(Header header) {
      super(header);
    }
  }

  /** A filter and a projection. */
  public static final class Calc extends Node {
    public final List<Expression> projection;
    public final @Nullable Expression condition;
    public final boolean async;

    public Calc(
        Header header, List<Expression> projection, @Nullable Expression condition, boolean async) {
      super(header);
      this.projection = projection;
      this.condition = condition;
      this.async = async;
    }
  }

  /** Joins each row with what a table function makes of it. */
  public static final class Correlate extends Node {
    public final Expression.Call call;

    /** Over the function's columns alone. */
    public final @Nullable Expression condition;

    public final boolean outer;

    public Correlate(
        Header header, Expression.Call call, @Nullable Expression condition, boolean outer) {
      super(header);
      this.call = call;
      this.condition = condition;
      this.outer = outer;
    }
  }

  /** Copies each row once for each grouping set. */
  public static final class Expand extends Node {
    public final List<List<Expression>> copies;

    public Expand(Header header, List<List<Expression>> copies) {
      super(header);
      this.copies = copies;
    }
  }

  /** UNION ALL. */
  public static final class Union extends Node {

    public Union(Header header) {
      super(header);
    }
  }

  /** Adds the columns of its window to each row. */
  public static final class WindowFunction extends Node {
    public final Window window;

    public WindowFunction(Header header, Window window) {
      super(header);
      this.window = window;
    }
  }

  /** One that the adapter cannot read. */
  public static final class Unknown extends Node {
    public final String description;

    public Unknown(Header header, String description) {
      super(header);
      this.description = description;
    }
  }
}
