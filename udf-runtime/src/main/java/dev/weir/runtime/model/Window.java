package dev.weir.runtime.model;

import java.util.List;
import java.util.Map;

/** How rows are put into windows. */
public final class Window {

  /** The names are part of the ids. SLIDING is what GROUP BY HOP gives. */
  public enum Type {
    TUMBLING,
    HOPPING,
    SLIDING,
    CUMULATIVE,
    SESSION
  }

  /** A column that an aggregation adds about its window. */
  public enum Property {
    START,
    END,
    EVENT_TIME,
    PROCESSING_TIME
  }

  public final Type type;

  /** Such as its size and its slide, in a fixed order. They are part of the ids. */
  public final Map<String, String> lengths;

  /** The time that is cut, or the window's end if the rows have their window already. */
  public final int column;

  /** Whether the rows have their window already. */
  public final boolean attached;

  public final ColumnType time;
  public final List<Integer> sessionKey;

  public Window(
      Type type,
      Map<String, String> lengths,
      int column,
      boolean attached,
      ColumnType time,
      List<Integer> sessionKey) {
    this.type = type;
    this.lengths = lengths;
    this.column = column;
    this.attached = attached;
    this.time = time;
    this.sessionKey = sessionKey;
  }

  public boolean isByEventTime() {
    return time.time == ColumnType.TimeAttribute.EVENT_TIME;
  }
}
