package dev.weir.runtime.migration;

import java.io.Serializable;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Where one field of a new stored row comes from. Fields of the old row count from 0. */
public final class FieldSource implements Serializable {
  /** The ways, each with how it is written. */
  public enum Way {
    /** {@code 3}: that field. */
    COPY,
    /** {@code 3or0}: that field, or zero if it is NULL. */
    OR_ZERO,
    /** {@code 3if4}: that field, or NULL if the second is zero. */
    IF_COUNTED,
    /** {@code new}: what the accumulator begins with. */
    INITIAL,
    /** {@code null}. */
    NULL,
    /** {@code zero}. */
    ZERO
  }

  public static final FieldSource INITIAL = new FieldSource(Way.INITIAL, -1, -1);
  public static final FieldSource NULL = new FieldSource(Way.NULL, -1, -1);
  public static final FieldSource ZERO = new FieldSource(Way.ZERO, -1, -1);

  private static final long serialVersionUID = 1L;
  private static final Map<String, FieldSource> CONSTANTS =
      Map.of("new", INITIAL, "null", NULL, "zero", ZERO);
  private static final Pattern FROM_FIELD = Pattern.compile("([0-9]{1,5})(or0|if([0-9]{1,5}))?");

  final Way way;
  final int field;
  final int count;

  private FieldSource(Way way, int field, int count) {
    this.way = way;
    this.field = field;
    this.count = count;
  }

  public static FieldSource copy(int field) {
    return new FieldSource(Way.COPY, field, -1);
  }

  public static FieldSource orZero(int field) {
    return new FieldSource(Way.OR_ZERO, field, -1);
  }

  public static FieldSource ifCounted(int field, int count) {
    return new FieldSource(Way.IF_COUNTED, field, count);
  }

  /** Whether the sources leave a row of that many fields as it is. */
  public static boolean areIdentity(List<FieldSource> sources, int fields) {
    return sources.size() == fields
        && IntStream.range(0, fields)
            .allMatch(at -> sources.get(at).way == Way.COPY && sources.get(at).field == at);
  }

  static FieldSource parse(String text) {
    Matcher parts = FROM_FIELD.matcher(text);
    if (!parts.matches()) {
      return Optional.ofNullable(CONSTANTS.get(text))
          .orElseThrow(() -> new IllegalArgumentException("'" + text + "' is no field"));
    }
    int field = Integer.parseInt(parts.group(1));
    if (parts.group(2) == null) {
      return copy(field);
    }
    return parts.group(3) == null
        ? orZero(field)
        : ifCounted(field, Integer.parseInt(parts.group(3)));
  }

  @Override
  public String toString() {
    switch (way) {
      case COPY:
        return String.valueOf(field);
      case OR_ZERO:
        return field + "or0";
      case IF_COUNTED:
        return field + "if" + count;
      case INITIAL:
        return "new";
      default:
        return way.name().toLowerCase(Locale.ROOT);
    }
  }
}
