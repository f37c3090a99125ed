package dev.weir.planner.succession;

import dev.weir.runtime.migration.FieldSource;
import dev.weir.runtime.migration.Migration;
import dev.weir.runtime.model.ColumnType;
import dev.weir.runtime.state.Term;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How one operator's old state becomes its new state, while that is worked out. */
final class Conversion {
  /**
   * The state cannot be made right. The message completes "its ... changed, and", if there is more
   * to say.
   */
  static final class Impossible extends Exception {
    private static final long serialVersionUID = 1L;

    Impossible(@Nullable String reason) {
      super(reason, null, false, false);
    }
  }

  final Migration migration = new Migration();

  /** What is done, and what each new column will hold. */
  final List<String> notes = new ArrayList<>();

  /**
   * By its key, each added column of the output that has one known value in every old row that is
   * taken back.
   */
  final Map<String, FieldSource> filled = new HashMap<>();

  /** The columns of the output to which the old rows give nothing. */
  final List<Term> blank = new ArrayList<>();

  private boolean changes;
  private boolean exact = true;

  /** Notes a change after which the state is what the new script would have made. */
  void exactly(String note) {
    changes = true;
    if (!notes.contains(note)) {
      notes.add(note);
    }
  }

  void approximately(String note) {
    exactly(note);
    exact = false;
  }

  boolean changes() {
    return changes;
  }

  boolean isExact() {
    return exact;
  }

  /** Whether a stored value of the one type can be stored as the other. */
  static boolean fits(ColumnType old, ColumnType type) {
    return type.covers(old) && (type.isNullable() || !old.isNullable());
  }
}
