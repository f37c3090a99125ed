package dev.weir.planner.protocol;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.weir.template.Rendered;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a script would do with the state of the one before it.
 *
 * @param valid false if a finding is an error; the verdict is then UNKNOWN
 * @param doubts why the verdict is UNKNOWN
 * @param tableChanges what the job would do to its Iceberg tables as it starts
 * @param glueTables the tables whose metadata would make the plan more exact
 * @param replay what an empty start would do, where that is recommended or may be chosen
 * @param pins a SET statement that the script needs for the verdict to hold; a deploy adds it
 * @param diff from the old script to the new one, in unified form
 * @param graph Mermaid
 * @param bounded whether every source has an end, so that the job ends by itself; null if not known
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Plan(
    boolean valid,
    Verdict verdict,
    String summary,
    Recommendation recommendation,
    List<String> doubts,
    List<Change> state,
    List<TableChange> tableChanges,
    List<Lake.Address> glueTables,
    List<Finding> findings,
    @Nullable Replay replay,
    @Nullable String pins,
    String diff,
    String graph,
    @Nullable Boolean bounded) {

  /** What becomes of the state as a whole. */
  public enum Verdict {
    NEW,
    COMPATIBLE,
    DROPS_STATE,
    INCOMPATIBLE,
    UNKNOWN
  }

  /** What becomes of one operator's state. */
  public enum Status {
    KEPT,
    NEW,
    DROPPED,
    RESET
  }

  /** A stateful operator, such as {@code GroupAggregate(user_id)}, and the sinks that it feeds. */
  public record Change(
      String operator, Status status, String reason, List<String> sinks, String id) {}

  /**
   * One difference between a script and an Iceberg table.
   *
   * @param checked whether it was found in the real table, and not between the two scripts. The job
   *     refuses to start over one that is checked and not safe.
   */
  public record TableChange(String table, String change, boolean safe, boolean checked) {}

  /** The fields of a deploy request. There is no restore type where the caller must decide. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record Recommendation(
      @Nullable String restore, boolean allowNonRestoredState, String advice) {}

  /** What a start with empty state reads and writes again. */
  public record Replay(List<Start> sources, List<Rewrite> sinks) {}

  /** Where a source begins without a snapshot. */
  public record Start(String table, String connector, String startsAt, boolean skipsData) {}

  /** Whether a sink ends with each row once if its input comes again. */
  public record Rewrite(String table, String connector, boolean converges, String reason) {}

  /** The plan of a script that has an error among its findings. */
  public static Plan invalid(List<Finding> findings, List<Lake.Address> glueTables) {
    Recommendation mend = new Recommendation(null, false, "Mend the script.");
    String summary = "The script has errors, so it cannot run.";
    return new Plan(
        false,
        Verdict.UNKNOWN,
        summary,
        mend,
        List.of(),
        List.of(),
        List.of(),
        glueTables,
        findings,
        null,
        null,
        "",
        "",
        null);
  }

  /** Whether a restore would lose nothing, for certain. */
  public boolean losesNothing() {
    return verdict == Verdict.NEW || verdict == Verdict.COMPATIBLE;
  }

  /** The operators whose old state no operator takes. */
  public List<Change> losses() {
    return state.stream()
        .filter(change -> change.status() == Status.DROPPED || change.status() == Status.RESET)
        .toList();
  }

  public List<TableChange> unsafeTableChanges() {
    return tableChanges.stream().filter(change -> !change.safe()).toList();
  }

  public List<Finding> errors() {
    return Finding.errorsAmong(findings);
  }

  public Plan inTemplate(Rendered rendered) {
    List<Finding> placed = findings.stream().map(finding -> finding.inTemplate(rendered)).toList();
    return new Plan(
        valid,
        verdict,
        summary,
        recommendation,
        doubts,
        state,
        tableChanges,
        glueTables,
        placed,
        replay,
        pins,
        diff,
        graph,
        bounded);
  }
}
