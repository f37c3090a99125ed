package dev.weir.runtime.migration;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * How one operator makes its state from that of an operator in an earlier script. It is written as
 * {@code from=ID accumulators=1,0,new}. A part that is left out stays as it is, and the operator's
 * own plan says which types and which TTL it needs.
 */
public final class Migration implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final List<String> ROWS = List.of("rows", "right-rows");
  private static final List<String> TTLS = List.of("ttl", "right-ttl");
  private static final Pattern ID = Pattern.compile("[\\w~-]+|@[0-9a-f]{32}");
  private static final Pattern VIEW = Pattern.compile("([ad])([0-9]{1,5}):\\1([0-9]{1,5})");

  private @Nullable String from;
  private @Nullable List<FieldSource> accumulators;
  private final Map<Integer, List<FieldSource>> rows = new TreeMap<>();
  private final Map<String, String> views = new TreeMap<>();
  private final Map<Integer, Long> ttlMillis = new TreeMap<>();
  private final List<Integer> beginnings = new ArrayList<>();

  /** Sets the id under which the old state was saved. Without one, nothing is converted. */
  public Migration from(String id) {
    from = id;
    return this;
  }

  public void setAccumulators(List<FieldSource> fields) {
    accumulators = List.copyOf(fields);
  }

  public void setRows(int input, List<FieldSource> fields) {
    rows.put(input, List.copyOf(fields));
  }

  /**
   * Keeps the states that a call has beside its accumulator. If the accumulators change, all others
   * are dropped.
   */
  public void keepViews(int oldCall, int newCall) {
    views.put("a" + oldCall, "a" + newCall);
  }

  public void keepDistinctSet(int oldSet, int newSet) {
    views.put("d" + oldSet, "d" + newSet);
  }

  /** What has expired by the old TTL is dropped, or it would come back without one. */
  public void setOldTtl(int input, Duration ttl) {
    ttlMillis.put(input, ttl.toMillis());
  }

  /**
   * Notes that a call has not seen all rows, so that no later plan mixes it with others.
   *
   * @param deploy the same number above 0 for the calls that began in one deploy
   */
  public void setBeginning(int call, int deploy) {
    while (deploy > 0 && beginnings.size() <= call) {
      beginnings.add(0);
    }
    if (deploy > 0) {
      beginnings.set(call, deploy);
    }
  }

  /** 0 for a call that has seen all rows. */
  public int beginningOf(int call) {
    return call < beginnings.size() ? beginnings.get(call) : 0;
  }

  public int lastBeginning() {
    return beginnings.stream().mapToInt(Integer::intValue).max().orElse(0);
  }

  /** What is left to say of an operator whose state is not converted. */
  public Migration withoutConversion() {
    Migration marks = new Migration();
    marks.beginnings.addAll(beginnings);
    return marks;
  }

  public Optional<String> from() {
    return Optional.ofNullable(from);
  }

  Optional<List<FieldSource>> accumulators() {
    return Optional.ofNullable(accumulators);
  }

  Optional<List<FieldSource>> rows(int input) {
    return Optional.ofNullable(rows.get(input));
  }

  /** The new place of a call's views, or of a DISTINCT set. Empty if they are dropped. */
  OptionalInt placeOf(char kind, int oldPlace) {
    if (accumulators == null) {
      return OptionalInt.of(oldPlace);
    }
    String place = views.get("" + kind + oldPlace);
    return place == null
        ? OptionalInt.empty()
        : OptionalInt.of(Integer.parseInt(place.substring(1)));
  }

  /** Zero if there was none. */
  long oldTtlMillis(int input) {
    return ttlMillis.getOrDefault(input, 0L);
  }

  /**
   * @throws IllegalArgumentException with what is wrong
   */
  static Migration parse(List<String> parts) {
    Migration migration = new Migration();
    Set<String> seen = new HashSet<>();
    for (String part : parts) {
      String[] halves = part.split("=", 2);
      if (halves.length < 2 || !seen.add(halves[0])) {
        throw new IllegalArgumentException("'" + part + "' has no value, or comes twice");
      }
      migration.set(halves[0], halves[1]);
    }
    return migration;
  }

  private void set(String key, String value) {
    List<String> items = value.isEmpty() ? List.of() : List.of(value.split(",", -1));
    if (key.equals("from") && ID.matcher(value).matches()) {
      from = value;
    } else if (key.equals("accumulators")) {
      setAccumulators(items.stream().map(FieldSource::parse).collect(toList()));
    } else if (ROWS.contains(key)) {
      setRows(ROWS.indexOf(key), items.stream().map(FieldSource::parse).collect(toList()));
    } else if (TTLS.contains(key) && value.matches("[0-9]{1,18}")) {
      ttlMillis.put(TTLS.indexOf(key), Long.valueOf(value));
    } else if (key.equals("views") && items.stream().allMatch(VIEW.asMatchPredicate())) {
      items.forEach(item -> views.put(item.split(":")[0], item.split(":")[1]));
    } else if (key.equals("began") && items.stream().allMatch(item -> item.matches("[0-9]{1,5}"))) {
      items.forEach(item -> beginnings.add(Integer.valueOf(item)));
    } else {
      throw new IllegalArgumentException("'" + key + "=" + value + "' means nothing");
    }
  }

  /** Empty if there is nothing to say. */
  @Override
  public String toString() {
    List<String> parts = new ArrayList<>();
    from().ifPresent(id -> parts.add("from=" + id));
    accumulators().ifPresent(fields -> parts.add("accumulators=" + listOf(fields)));
    if (accumulators != null && !views.isEmpty()) {
      parts.add(
          "views="
              + views.entrySet().stream()
                  .map(view -> view.getKey() + ":" + view.getValue())
                  .collect(joining(",")));
    }
    rows.forEach((input, fields) -> parts.add(ROWS.get(input) + "=" + listOf(fields)));
    ttlMillis.forEach((input, millis) -> parts.add(TTLS.get(input) + "=" + millis));
    if (!beginnings.isEmpty()) {
      parts.add("began=" + listOf(beginnings));
    }
    return String.join(" ", parts);
  }

  private static String listOf(Collection<?> items) {
    return items.stream().map(Object::toString).collect(joining(","));
  }
}
