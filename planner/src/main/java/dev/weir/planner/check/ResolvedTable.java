package dev.weir.planner.check;

import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Endpoint;
import dev.weir.runtime.state.PlannedOperator;
import dev.weir.sql.Position;
import dev.weir.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * One use of a table, with the options that its connector gets: after LIKE, ALTER and hints.
 *
 * @param complete false if it has a hint that could not be read
 */
public record ResolvedTable(
    CheckResult.Planned planned,
    PlannedOperator operator,
    Map<String, String> options,
    boolean complete) {
  private static final Set<Kind> USERS = Set.of(Kind.SOURCE, Kind.SINK, Kind.LOOKUP_JOIN);

  static List<ResolvedTable> allOf(CheckResult.Planned planned) {
    return planned.operators().stream()
        .filter(operator -> USERS.contains(operator.kind()) && operator.hasTable())
        .map(operator -> of(planned, operator))
        .toList();
  }

  public static ResolvedTable of(CheckResult.Planned planned, PlannedOperator operator) {
    Optional<Map<String, String>> hinted = operator.table().hintedOptions();
    Map<String, String> options = new TreeMap<>(operator.table().options());
    hinted.ifPresent(options::putAll);
    return new ResolvedTable(planned, operator, options, hinted.isPresent());
  }

  /** Whether a hint sends it to other data than its table names. */
  public boolean isRedirected() {
    return !Endpoint.addressIn(options).equals(Endpoint.addressIn(operator.table().options()));
  }

  public String name() {
    return operator.table().name();
  }

  public String connector() {
    return operator.table().connector();
  }

  boolean isSource() {
    return operator.kind() == Kind.SOURCE;
  }

  boolean isSink() {
    return operator.kind() == Kind.SINK;
  }

  boolean isKafka() {
    return connector().endsWith("kafka");
  }

  /** The first INSERT that uses it. */
  Position place() {
    return planned.placeOf(operator);
  }

  /** Where the option's value seems to be written. Tokens say only where, and never whether. */
  public Position placeOf(String key) {
    List<Statement> likeliestFirst = new ArrayList<>();
    likeliestFirst.add(planned.script().inserts().get(operator.insert()));
    declarations().forEach(likeliestFirst::add);
    likeliestFirst.addAll(planned.script().statements());
    return likeliestFirst.stream()
        .flatMap(statement -> statement.options().entrySet().stream())
        .filter(option -> option.getKey().value().equals(key))
        .filter(option -> option.getValue().value().equals(options.get(key)))
        .map(option -> option.getKey().position())
        .findFirst()
        .or(() -> declarations().map(Statement::position).findFirst())
        .orElse(place());
  }

  private Stream<Statement> declarations() {
    return planned.script().statements().stream()
        .filter(statement -> statement.created("TABLE").equals(Optional.of(name())));
  }
}
