package dev.weir.runtime.state;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A source, a sink or an operator between them that users would recognise. */
public final class PlannedOperator {
  private final Kind kind;
  private final List<Rows> inputs;
  private final Map<Facet, List<Term>> facets = new EnumMap<>(Facet.class);
  private final Set<PlannedOperator> sinks = new LinkedHashSet<>();
  private final Map<String, String> parts = new TreeMap<>();
  private @Nullable Endpoint table;
  private String id = "";
  private String description = "";
  private int insert;
  private boolean growing;
  private boolean bounded;
  private List<Duration> ttls = List.of();
  private boolean waitsForWatermarks;
  private boolean holdsWatermarksWhenIdle;
  private boolean takesChanges;
  private List<String> inputKey = List.of();

  PlannedOperator(Kind kind, List<Rows> inputs) {
    this.kind = kind;
    this.inputs = inputs;
    with(Facet.TABLES, kind == Kind.SINK ? List.of() : Rows.merged(inputs).tables());
  }

  PlannedOperator with(Facet facet, List<Term> terms) {
    if (!terms.isEmpty()) {
      facets.computeIfAbsent(facet, unused -> new ArrayList<>()).addAll(terms);
    }
    return this;
  }

  PlannedOperator with(Facet facet, Term term) {
    return with(facet, List.of(term));
  }

  PlannedOperator with(Facet facet, String text) {
    return with(facet, Term.plain(text));
  }

  /** For state that is made of the input's rows, and not only of their keys. */
  PlannedOperator accumulating() {
    inputs.forEach(input -> with(Facet.GRAIN, input.grain()).with(Facet.UPDATES, input.updates()));
    return this;
  }

  /** For state that holds whole rows. */
  PlannedOperator storingRows() {
    inputs.forEach(input -> with(Facet.STORED, input.stored()));
    return accumulating();
  }

  /** A TTL changes the serializer, so having one counts. Its length does not. */
  PlannedOperator withTtl(List<Duration> ttls) {
    ttls.forEach(ttl -> with(Facet.TTL, ttl.isZero() ? "none" : "a TTL"));
    return expiringAfter(ttls).growingIf(ttls.contains(Duration.ZERO));
  }

  /** By itself, for state that timers clear. That is no part of an id. */
  PlannedOperator expiringAfter(List<Duration> lengths) {
    ttls = List.copyOf(lengths);
    return this;
  }

  PlannedOperator waitingForWatermarksIf(boolean byEventTime) {
    waitsForWatermarks = byEventTime;
    return this;
  }

  void markHoldingWatermarksWhenIdle() {
    holdsWatermarksWhenIdle = true;
  }

  PlannedOperator growingIf(boolean neverCleaned) {
    growing = neverCleaned && (facets.containsKey(Facet.KEY) || kind == Kind.JOIN);
    return this;
  }

  PlannedOperator takingChanges(List<String> uniqueColumns) {
    takesChanges = true;
    inputKey = uniqueColumns;
    return this;
  }

  PlannedOperator on(Endpoint endpoint) {
    table = endpoint;
    return this;
  }

  /** Flink's own, which may hold a password. */
  String description() {
    return description;
  }

  void describe(String text) {
    description = text;
  }

  void markBounded() {
    bounded = true;
  }

  void feeds(PlannedOperator sink, int index) {
    if (sinks.isEmpty()) {
      insert = index;
    }
    if (sinks.add(sink)) {
      producers().forEach(producer -> producer.feeds(sink, index));
    }
  }

  void name(String given) {
    id = given;
  }

  void addPart(String uid, String snapshotId) {
    parts.put(uid, snapshotId);
  }

  public Kind kind() {
    return kind;
  }

  /** Its id when nothing is pinned. */
  public String id() {
    return id;
  }

  /** Such as {@code GroupAggregate(user_id)}. */
  public String title() {
    return kind.title()
        + "("
        + (table != null
            ? table.name()
            : facet(kind == Kind.ROUTER ? Facet.RULE : Facet.KEY).stream()
                .map(Term::label)
                .distinct()
                .collect(joining(", ")))
        + ")";
  }

  /** Equal for two operators if the one can use the other's state. */
  public Term meaning() {
    List<Object> all = new ArrayList<>(List.of(kind));
    facets.forEach((facet, terms) -> all.addAll(List.of(facet, terms)));
    return Term.of(title(), all);
  }

  public List<Term> facet(Facet facet) {
    return facets.getOrDefault(facet, List.of());
  }

  /** The filters and operators before it, for each input. */
  public List<List<Term>> history() {
    return inputs.stream().map(Rows::history).collect(toList());
  }

  public boolean hasUpdatingInput() {
    return inputs.stream().anyMatch(Rows::isUpdating);
  }

  /** For a sink: whether Flink sends it updates or deletes. */
  public boolean takesChanges() {
    return takesChanges;
  }

  /** For a sink that takes changes: its columns by which they go. Empty if Flink knows none. */
  public List<String> inputKey() {
    return inputKey;
  }

  /** Whether changes are filtered between the operator that makes them and this one. */
  public boolean hasFilteredUpdates() {
    Set<Term> makers =
        upstream().stream().map(PlannedOperator::meaning).collect(Collectors.toSet());
    return inputs.stream().anyMatch(input -> !makers.containsAll(input.updates()));
  }

  /** For two sinks: whether the same rows reach both, and fill columns of the same names. */
  public boolean getsTheRowsOf(PlannedOperator other) {
    return history().equals(other.history())
        && inputs.get(0).columns().equals(other.inputs.get(0).columns())
        && table().columnNames().equals(other.table().columnNames());
  }

  /** The nearest operators before it. */
  public List<PlannedOperator> producers() {
    return inputs.stream()
        .flatMap(input -> input.producers().stream())
        .distinct()
        .collect(toList());
  }

  /** The nearest operators before it, for each input. */
  public List<List<PlannedOperator>> producersByInput() {
    return inputs.stream().map(Rows::producers).collect(toList());
  }

  /** The sources that its rows come from. A source is its own. */
  public Set<PlannedOperator> sources() {
    Set<PlannedOperator> sources = upstream();
    sources.removeIf(operator -> operator.kind != Kind.SOURCE);
    return sources;
  }

  /** Itself and all before it. */
  public Set<PlannedOperator> upstream() {
    Set<PlannedOperator> seen = new LinkedHashSet<>();
    Deque<PlannedOperator> open = new ArrayDeque<>(List.of(this));
    while (!open.isEmpty()) {
      PlannedOperator next = open.pop();
      if (seen.add(next)) {
        open.addAll(next.producers());
      }
    }

    return seen;
  }

  /** The sinks that its rows reach. A sink is its own. */
  public Set<PlannedOperator> sinks() {
    return sinks;
  }

  public boolean hasTable() {
    return table != null;
  }

  public Endpoint table() {
    return requireNonNull(table);
  }

  /** The index of the first INSERT that it serves. */
  public int insert() {
    return insert;
  }

  /** Whether it keeps something for every key, for ever. */
  public boolean isGrowing() {
    return growing;
  }

  /** One for each input, where zero is none. Empty if no TTL applies to its state. */
  public List<Duration> ttls() {
    return ttls;
  }

  /** Whether its results come out only as the watermark moves. */
  public boolean waitsForWatermarks() {
    return waitsForWatermarks;
  }

  /** Whether it is a source that has a watermark and no idle timeout. */
  public boolean holdsWatermarksWhenIdle() {
    return holdsWatermarksWhenIdle;
  }

  /** Whether it is a source that ends. */
  public boolean isBounded() {
    return bounded;
  }

  /**
   * Its Flink operators that keep state, such as a sink's writer and committer: from the id of each
   * to the id under which this job saves it.
   */
  public Map<String, String> parts() {
    return parts;
  }
}
