package dev.weir.planner.protocol;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.weir.template.Rendered;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What a script would do with the state of the one before it.
 *
 * @param valid false if a finding is an error; the verdict is then UNKNOWN
 * @param doubts why the verdict is UNKNOWN
 * @param tableChanges what the job would do to its Iceberg tables as it starts
 * @param glueTables the tables whose metadata would make the plan more exact
 * @param replay what an empty start would do, where that is recommended or may be chosen
 * @param pins SET statements that the script needs for the verdict to hold; a deploy adds them
 * @param migration what a deploy with migrate=true would do, if some state can be migrated but not
 *     exactly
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
    @Nullable Offer migration,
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
    RESET,
    MIGRATED
  }

  /**
   * A stateful operator, such as {@code GroupAggregate(user_id)}, and the sinks that it feeds.
   *
   * @param exact only if it is MIGRATED: whether its state will be what the new script would have
   *     made
   */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record Change(
      String operator,
      Status status,
      String reason,
      List<String> sinks,
      String id,
      @Nullable Boolean exact) {
    public Change(String operator, Status status, String reason, List<String> sinks, String id) {
      this(operator, status, reason, sinks, id, null);
    }

    public Change withExact(boolean value) {
      return new Change(operator, status, reason, sinks, id, value);
    }

    /** Whether it is migrated only with consent, and else reset. */
    public boolean needsConsent() {
      return Boolean.FALSE.equals(exact);
    }
  }

  /**
   * What takes the place of the plan's own fields, with consent to the migrations that are not
   * exact.
   */
  public record Offer(
      Verdict verdict,
      String summary,
      Recommendation recommendation,
      List<String> doubts,
      List<Finding> findings,
      String pins) {}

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
        .filter(
            change ->
                change.status() == Status.DROPPED
                    || change.status() == Status.RESET
                    || (change.needsConsent() && migration != null))
        .toList();
  }

  public List<TableChange> unsafeTableChanges() {
    return tableChanges.stream().filter(change -> !change.safe()).toList();
  }

  public List<Finding> errors() {
    return Finding.errorsAmong(findings);
  }

  /** The plan of a deploy that consents to what is offered. */
  public Plan migrating() {
    return migration == null
        ? this
        : new Plan(
            valid,
            migration.verdict(),
            migration.summary(),
            migration.recommendation(),
            migration.doubts(),
            state,
            tableChanges,
            glueTables,
            migration.findings(),
            replay,
            migration.pins(),
            null,
            diff,
            graph,
            bounded);
  }

  public Plan inTemplate(Rendered rendered) {
    return withFindings(all -> all.stream().map(finding -> finding.inTemplate(rendered)).toList());
  }

  /** Changes those of the offer too. */
  public Plan withFindings(UnaryOperator<List<Finding>> change) {
    Offer offer =
        migration == null
            ? null
            : new Offer(
                migration.verdict(),
                migration.summary(),
                migration.recommendation(),
                migration.doubts(),
                change.apply(migration.findings()),
                migration.pins());
    return new Plan(
        valid,
        verdict,
        summary,
        recommendation,
        doubts,
        state,
        tableChanges,
        glueTables,
        change.apply(findings),
        replay,
        pins,
        offer,
        diff,
        graph,
        bounded);
  }
}
