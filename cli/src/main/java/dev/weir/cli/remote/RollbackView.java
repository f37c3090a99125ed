package dev.weir.cli.remote;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.text.Terminal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A rollback's plan, as text. */
final class RollbackView {
  private RollbackView() {}

  static String of(String pipeline, JsonNode plan) {
    List<String> lines = new ArrayList<>();
    lines.add(
        pipeline
            + " goes back to revision "
            + plan.path("revision")
            + " and the snapshot "
            + plan.path("snapshot").asText()
            + ", which is "
            + age(Duration.ofSeconds(plan.path("ageSeconds").asLong()))
            + " old.");
    lines.add(plan.path("presentState").asText());
    lines.add("");
    if (!plan.has("sources")) {
      lines.add(
          "All input since "
              + plan.path("snapshotAt").asText()
              + " is read again. The script cannot be planned, so Weir cannot tell what the sources still hold, or what is written twice.");
    } else {
      lines.add("Read again from " + plan.path("snapshotAt").asText() + ":");
      plan.path("sources")
          .forEach(
              source ->
                  lines.add(
                      "  "
                          + source.path("table").asText()
                          + ": "
                          + gone(source.path("gone").asText())
                          + " ("
                          + source.path("reason").asText()
                          + ")"));
      lines.add("Written again:");
      plan.path("sinks")
          .forEach(
              sink ->
                  lines.add(
                      "  " + sink.path("table").asText() + ": " + sink.path("reason").asText()));
    }
    plan.path("warnings")
        .forEach(warning -> lines.add("Warning: " + Server.withFlags(warning.asText())));
    return lines.stream().map(line -> Terminal.printable(line) + "\n").collect(joining());
  }

  private static String gone(String verdict) {
    return switch (verdict) {
      case "NO" -> "all still there";
      case "LIKELY" -> "SOME IS LIKELY GONE";
      default -> "some may be gone";
    };
  }

  private static String age(Duration age) {
    if (age.toDays() >= 2) {
      return age.toDays() + " days";
    }
    if (age.toHours() >= 2) {
      return age.toHours() + " hours";
    }
    return age.toMinutes() >= 2 ? age.toMinutes() + " minutes" : age.toSeconds() + " s";
  }
}
