package dev.weir.planner.compare;

import dev.weir.planner.check.CheckResult;
import dev.weir.planner.check.ResolvedTable;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.succession.Succession;
import dev.weir.runtime.model.Kind;
import dev.weir.runtime.state.Endpoint;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The options that a source reads only when it has no position from a snapshot. */
final class StartPositions {
  static final String MODE = "scan.startup.mode";
  static final String STRATEGY = "starting-strategy";

  private static final String GROUP = "properties.group.id";
  private static final String STREAM_START = "stream.start";

  /** Kafka also saves where each partition is to end. */
  private static final Pattern KEYS =
      Pattern.compile(
          "scan\\.(startup|bounded)\\..+|stream\\.start|starting-strategy|start-snapshot-(id|timestamp)|start-tag");

  private static final Set<String> CHOICES =
      Set.of(MODE, STRATEGY, STREAM_START, "scan.bounded.mode");

  private static final Map<String, Map<String, String>> DEFAULTS =
      Map.of(
          "kafka",
          Map.of(MODE, "group-offsets", "scan.bounded.mode", "unbounded"),
          "upsert-kafka",
          Map.of(MODE, "earliest-offset", "scan.bounded.mode", "unbounded"),
          "mysql-cdc",
          Map.of(MODE, "initial"),
          "iceberg",
          Map.of(STRATEGY, "incremental_from_latest_snapshot"),
          Endpoint.DYNAMODB,
          Map.of(STREAM_START, "earliest"));

  private StartPositions() {}

  /** With the defaults filled in, so that writing one out is no edit. */
  static Map<String, String> of(ResolvedTable source) {
    Map<String, String> position =
        new TreeMap<>(DEFAULTS.getOrDefault(source.connector(), Map.of()));
    source
        .options()
        .forEach(
            (key, value) -> {
              if (KEYS.matcher(key).matches()) {
                position.put(key, CHOICES.contains(key) ? value.toLowerCase(Locale.ROOT) : value);
              }
            });
    if ("group-offsets".equals(position.get(MODE))) {
      position.put(GROUP, source.options().getOrDefault(GROUP, ""));
    }
    return position;
  }

  static List<Finding> ignoredEdits(
      CheckResult.Planned before, CheckResult.Planned after, Succession succession) {
    return succession.kept().entrySet().stream()
        .filter(pair -> pair.getKey().kind() == Kind.SOURCE && !pair.getValue().parts().isEmpty())
        .flatMap(
            pair ->
                ignoredEdit(
                    ResolvedTable.of(before, pair.getValue()),
                    ResolvedTable.of(after, pair.getKey()))
                    .stream())
        .toList();
  }

  private static Optional<Finding> ignoredEdit(ResolvedTable old, ResolvedTable source) {
    Map<String, String> was = of(old);
    Map<String, String> is = of(source);
    TreeSet<String> edited = new TreeSet<>(was.keySet());
    edited.addAll(is.keySet());
    edited.removeIf(key -> Objects.equals(was.get(key), is.get(key)));
    if (edited.contains(MODE)) {
      edited.remove(GROUP);
    }
    if (edited.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        Finding.warning(
            "startup_mode_ignored",
            source.placeOf(edited.first()),
            "the change to %s of %s applies only to a start without a snapshot. A restore goes on from the saved position. To read from the new one, deploy with restore=SKIP_RESTORE_FROM_SNAPSHOT, which gives up all state."
                .formatted(
                    edited.stream().collect(Collectors.joining("' and '", "'", "'")),
                    source.name())));
  }
}
