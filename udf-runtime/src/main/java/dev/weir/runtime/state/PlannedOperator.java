package dev.weir.runtime.state;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.model.Accumulators;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.model.Node;
import dev.weir.runtime.model.TableNodes;
import dev.weir.runtime.model.WrittenFilter;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A source, a sink or an operator between them that users would recognise. */
public final class PlannedOperator {
  /** What else a facet of these says is in the origin of the operator's inputs. */
  private static final Set<Facet> OF_INPUTS = EnumSet.of(Facet.TABLES, Facet.GRAIN, Facet.UPDATES);

  private final Kind kind;
  private final Node node;
  private final List<Rows> inputs;
  private final Map<Facet, List<Term>> facets = new EnumMap<>(Facet.class);
  private final Map<Facet, List<Term>> besidesId = new EnumMap<>(Facet.class);
  private final Set<PlannedOperator> sinks = new LinkedHashSet<>();
  private final Map<String, String> parts = new TreeMap<>();
  private final Set<Integer> keyedInputs = new HashSet<>();
  private @Nullable Endpoint table;
  private @Nullable Accumulators accumulators;
  private List<StoredAggregate> aggregates = List.of();
  private String id = "";
  private int insert;
  private boolean growing;
  private List<Duration> ttls = List.of();
  private boolean waitsForWatermarks;

  PlannedOperator(Kind kind, Node node, List<Rows> inputs) {
    this.kind = kind;
    this.node = node;
    this.inputs = inputs;
    with(Facet.TABLES, kind == Kind.SINK ? List.of() : Rows.merged(inputs).tables());
  }

  /** For what the state depends on, and the ids of scheme 1 do not cover. */
  PlannedOperator besidesId(Facet facet, Term term) {
    besidesId.computeIfAbsent(facet, unused -> new ArrayList<>()).add(term);
    return this;
  }

  void aggregating(List<StoredAggregate> calls, Accumulators layout) {
    aggregates = calls;
    accumulators = layout;
  }

  /** Notes that a change on this input finds its stored row by a key, and not by all columns. */
  PlannedOperator findingRowsByKey(int input) {
    keyedInputs.add(input);
    return this;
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

  PlannedOperator growingIf(boolean neverCleaned) {
    growing = neverCleaned && (facets.containsKey(Facet.KEY) || kind == Kind.JOIN);
    return this;
  }

  PlannedOperator on(Endpoint endpoint) {
    table = endpoint;
    return this;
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

  public void addPart(String uid, String snapshotId) {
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

  /** All that its state depends on, but for its filters and for what a migration can convert. */
  public Term definition() {
    List<Object> all = new ArrayList<>(List.of(kind));
    for (Facet facet : Facet.values()) {
      boolean convertible =
          facet == Facet.STORED
              || facet == Facet.TTL
              || (facet == Facet.ACCUMULATORS && accumulators != null);
      if (!convertible && (!OF_INPUTS.contains(facet) || inputs.isEmpty())) {
        all.add(compared(facet));
      }
    }
    if (kind == Kind.ROUTER) {
      all.add(new Term.Unordered(facet(Facet.TABLES)));
    } else if (kind != Kind.SINK) {
      inputs.forEach(input -> all.add(input.origin()));
    }
    return Term.of(title(), all);
  }

  /** A facet with what no id covers. */
  public List<Term> compared(Facet facet) {
    return Stream.concat(facet(facet).stream(), besidesId.getOrDefault(facet, List.of()).stream())
        .collect(toList());
  }

  public Node node() {
    return node;
  }

  public List<Rows> inputs() {
    return inputs;
  }

  /** Whether its state holds whole rows of each input. */
  public boolean storesRows() {
    return facets.containsKey(Facet.STORED);
  }

  /** The node whose output has the types in which it stores an input's rows. */
  public Node storedLike(int input) {
    return kind == Kind.MATERIALIZE ? node : node.inputs.get(input);
  }

  /** A materializer leaves out the sink's metadata columns, which come last. */
  public List<Term> storedColumns(int input) {
    return inputs.get(input).columns().subList(0, storedLike(input).types.size());
  }

  public boolean findsRowsByKey(int input) {
    return keyedInputs.contains(input);
  }

  /** The columns that an input's columns are in its output. */
  public List<Term> passedColumns(int input) {
    return input == 0 ? inputs.get(0).columns() : JoinRules.onTheRight(inputs.get(input).columns());
  }

  /** Empty if it has none, or if they cannot be read. */
  public Optional<Accumulators> accumulators() {
    return Optional.ofNullable(accumulators);
  }

  /** Empty unless it has {@link #accumulators}. */
  public List<StoredAggregate> aggregates() {
    return aggregates;
  }

  /** The conditions in the statement that ends in this sink, gate or router. */
  public List<WrittenFilter> writtenFilters() {
    if (node instanceof TableNodes.Sink) {
      return ((TableNodes.Sink) node).filters;
    }
    if (node instanceof TableNodes.Gate) {
      return ((TableNodes.Gate) node).filters;
    }
    return node instanceof TableNodes.Router ? ((TableNodes.Router) node).filters : List.of();
  }

  public List<Term> facet(Facet facet) {
    return List.copyOf(facets.getOrDefault(facet, List.of()));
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
    return node instanceof TableNodes.Sink && ((TableNodes.Sink) node).takesChanges;
  }

  /** For a sink that takes changes: its columns by which they go. Empty if Flink knows none. */
  public List<String> inputKey() {
    return takesChanges()
        ? ((TableNodes.Sink) node).upsertKey.stream().map(node.names::get).collect(toList())
        : List.of();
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

  /** The same, but empty if timers do the expiring, so that no stored value has a time on it. */
  public List<Duration> serializedTtls() {
    return facets.containsKey(Facet.TTL) ? ttls : List.of();
  }

  /** Whether its results come out only as the watermark moves. */
  public boolean waitsForWatermarks() {
    return waitsForWatermarks;
  }

  /** Whether it is a source that has a watermark and no idle timeout. */
  public boolean holdsWatermarksWhenIdle() {
    return node instanceof TableNodes.Scan && ((TableNodes.Scan) node).holdsWatermarksWhenIdle;
  }

  /** Whether it is a source that ends. */
  public boolean isBounded() {
    return node instanceof TableNodes.Scan && ((TableNodes.Scan) node).bounded;
  }

  /**
   * Its Flink operators that keep state, such as a sink's writer and committer: from the id of each
   * to the id under which this job saves it.
   */
  public Map<String, String> parts() {
    return parts;
  }
}
