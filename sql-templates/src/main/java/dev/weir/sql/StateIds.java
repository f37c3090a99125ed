package dev.weir.sql;

import static java.util.stream.Collectors.joining;

import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a script says about its operator ids, in two SET keys of Weir's own. */
public final class StateIds {
  /** The version of the rules by which ids are made. Snapshots hold the ids. */
  public static final int SCHEME = 1;

  /** {@code flink} leaves the ids to Flink, which derives them from the job's shape. */
  public static final String IDS = "weir.state.ids";

  /** {@code id=other,...}: operators that save their state under another id than their own. */
  public static final String PINS = "weir.state.pins";

  /**
   * Among the pins: each reader of a view may have its own copy of a step, as under Flink's ids.
   */
  public static final Map<String, String> UNSHARED = Map.of("steps", "unshared");

  /** Starts an id that is given as Flink's hash. */
  public static final String HASH = "@";

  private static final Pattern PIN = Pattern.compile("([\\w/-]+)=([\\w/~-]+|@[0-9a-f]{32})");

  private final boolean flinks;
  private final Map<String, String> pins;

  public StateIds() {
    this(false, Map.of());
  }

  private StateIds(boolean flinks, Map<String, String> pins) {
    this.flinks = flinks;
    this.pins = pins;
  }

  /** After a SET of one of the two keys. A later one takes an earlier one's place. */
  public StateIds with(String key, String value, Position position) {
    if (key.equals(IDS)) {
      if (!value.equals("flink") && !value.equals("weir")) {
        throw new SqlException(position, IDS + " must be weir or flink.");
      }
      return new StateIds(value.equals("flink"), pins);
    }
    Map<String, String> given = new TreeMap<>();
    for (String pin : value.isBlank() ? new String[0] : value.split(",")) {
      Matcher parts = PIN.matcher(pin.strip());
      if (!parts.matches()) {
        throw new SqlException(position, PINS + " must be as a plan prints it: id=id,id=id.");
      }
      given.put(parts.group(1), parts.group(2));
    }
    return new StateIds(flinks, given);
  }

  /** The statement that sets the pins. */
  public static String statement(Map<String, String> pins) {
    String list =
        new TreeMap<>(pins).entrySet().stream().map(Object::toString).collect(joining(","));
    return "SET '" + PINS + "' = '" + list + "';";
  }

  /** Adds a statement at the end, where it moves no line. The script may end in a comment. */
  public static String append(String script, String statement) {
    return script + "\n;" + statement + "\n";
  }

  public boolean areFlinks() {
    return flinks;
  }

  /** Flink's ids follow the job's shape, so that must stay as Flink makes it. */
  public boolean sharesSteps() {
    return !flinks && !pins.entrySet().containsAll(UNSHARED.entrySet());
  }

  public Map<String, String> pins() {
    return pins;
  }
}
