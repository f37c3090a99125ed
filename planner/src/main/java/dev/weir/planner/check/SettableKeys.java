package dev.weir.planner.check;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.weir.planner.protocol.Finding;
import dev.weir.runtime.script.Script;
import dev.weir.sql.Position;
import dev.weir.sql.Spelling;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Checks a script's SET keys against those that Managed Flink lets a job set in code. */
public final class SettableKeys {
  private static final Set<String> ALLOWED = load();
  private static final Set<String> LOADING =
      Set.of(
          "pipeline.jars",
          "pipeline.classpaths",
          "pipeline.cached-files",
          "pipeline.serialization-config");

  private SettableKeys() {}

  /** Whether the key is one whose effect on a plan is known. */
  public static boolean isKnown(String key) {
    return ALLOWED.contains(key);
  }

  static List<Finding> check(Script script) {
    return script.options().keySet().stream()
        .flatMap(key -> check(key, script.positionOf(key)).stream())
        .toList();
  }

  static void unsetRefused(Script script) {
    for (String key : List.copyOf(script.options().keySet())) {
      check(key, script.positionOf(key))
          .filter(finding -> finding.severity() == Finding.Severity.ERROR)
          .ifPresent(refusal -> script.unset(key));
    }
  }

  private static Optional<Finding> check(String key, Position place) {
    if (LOADING.contains(key)) {
      return Optional.of(
          Finding.error(
              "other_code",
              place,
              key + " would load other code or files, but a job has one JAR."));
    }
    if (ALLOWED.contains(key)) {
      return Optional.empty();
    }
    String typo = Spelling.suggestion(key, ALLOWED);
    // The service allows more of these than Weir knows of.
    if (typo.isEmpty() && key.matches("table\\.(exec|optimizer)\\.(?!resource\\.).*")) {
      return Optional.of(
          Finding.warning(
              "set_not_known",
              place,
              "Managed Flink is not known to allow SET '"
                  + key
                  + "'. If it does not, the job fails at its start."));
    }
    return Optional.of(
        Finding.error(
            "set_not_allowed",
            place,
            "Managed Flink does not allow SET '"
                + key
                + "'."
                + (typo.isEmpty() ? wayOut(key) : typo)));
  }

  private static String wayOut(String key) {
    if (key.contains("parallelism")) {
      return " Use the pipeline's settings.parallelism.";
    }
    return key.startsWith("execution.checkpointing.")
        ? " The pipeline's settings have checkpointIntervalMs and minPauseBetweenCheckpointsMs, and the service fixes the rest."
        : " Remove it: the service decides this.";
  }

  private static Set<String> load() {
    try (InputStream in =
        requireNonNull(SettableKeys.class.getResourceAsStream("settable-keys.txt"))) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.startsWith("#"))
          .collect(Collectors.toSet());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
