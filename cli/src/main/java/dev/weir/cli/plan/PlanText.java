package dev.weir.cli.plan;

import static java.util.stream.Collectors.joining;

import dev.weir.cli.text.Terminal;
import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Lays a plan out for a terminal. */
public final class PlanText {
  private PlanText() {}

  public static String of(Plan plan, String file) {
    List<String> lines = new ArrayList<>(List.of(plan.verdict() + "  " + plan.summary()));
    int width =
        plan.state().stream().mapToInt(change -> change.operator().length()).max().orElse(1);
    int statusWidth =
        plan.state().stream().anyMatch(change -> change.status() == Plan.Status.MIGRATED) ? 8 : 7;
    section(
        lines,
        "State",
        plan.state().stream()
            .map(
                change ->
                    ("  %-" + statusWidth + "s  %-" + width + "s  %s")
                        .formatted(
                            change.status().name().toLowerCase(Locale.ROOT),
                            change.operator(),
                            (change.needsConsent() ? "not exactly: " : "")
                                + change.reason()
                                + twinNote(plan, change))));
    section(
        lines,
        "Iceberg tables",
        plan.tableChanges().stream()
            .map(
                change ->
                    "  %-6s  %s: %s%s"
                        .formatted(
                            change.safe() ? "safe" : "UNSAFE",
                            change.table(),
                            change.change(),
                            change.checked() ? "" : " (from the scripts alone)")));
    section(lines, "Findings", plan.findings().stream().map(finding -> "  " + of(finding, file)));
    Plan.Replay replay = plan.replay();
    if (replay != null) {
      section(
          lines,
          "With SKIP_RESTORE_FROM_SNAPSHOT",
          Stream.concat(
              replay.sources().stream()
                  .map(source -> "  " + source.table() + " starts at " + source.startsAt()),
              replay.sinks().stream()
                  .map(
                      sink ->
                          "  "
                              + sink.table()
                              + (sink.converges() ? " converges: " : " will hold duplicates: ")
                              + sink.reason())));
    }
    section(lines, "Diff", plan.diff().lines().map(line -> "  " + line));
    section(
        lines,
        "Weir's deploy adds this to lead the operators to their state. To run the script another way, add it yourself",
        Stream.ofNullable(plan.pins()).flatMap(String::lines).map(line -> "  " + line));
    section(
        lines,
        "A deploy with migrate=true adds this"
            + (plan.pins() == null ? "" : " instead")
            + ". To migrate in another way of running the script, add it yourself",
        Stream.ofNullable(plan.migration())
            .flatMap(offer -> offer.pins().lines())
            .map(line -> "  " + line));
    lines.addAll(List.of("", plan.recommendation().advice()));
    return lines.stream().map(line -> Terminal.printable(line) + "\n").collect(joining());
  }

  /** In the form that editors and CI systems link to the place. */
  public static String of(Finding finding, String file) {
    String place = finding.line() == null ? "" : ":" + finding.line() + ":" + finding.column();
    return Terminal.printable(
        file
            + place
            + ": "
            + finding.severity().name().toLowerCase(Locale.ROOT)
            + ": "
            + finding.message());
  }

  private static String twinNote(Plan plan, Plan.Change change) {
    boolean twin =
        plan.state().stream().filter(other -> other.operator().equals(change.operator())).count()
            > 1;
    return twin ? " (feeds " + String.join(", ", change.sinks()) + ")" : "";
  }

  private static void section(List<String> lines, String title, Stream<String> body) {
    List<String> all = body.toList();
    if (!all.isEmpty()) {
      lines.addAll(List.of("", title + ":"));
      lines.addAll(all);
    }
  }
}
