package dev.weir.planner.edits;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.protocol.Plan;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Holds the verdicts on generated edits against the truth, on real savepoints. Each seed is a job
 * with a few edits. The result is in target/generated-edits.md, and each edit in
 * target/generated-edits.log.
 *
 * <p>{@code -Dweir.edits.seeds=FROM-TO} chooses the seeds, {@code -Dweir.edits.shrink=false} leaves
 * failures as they are, and {@code -Dweir.edits.planner=CLASSPATH} takes the verdicts from another
 * build.
 */
class GeneratedEditsTest {
  private static final int EDITS_PER_JOB = 8;
  private static final String SEEDS = System.getProperty("weir.edits.seeds", "2-4");

  private final List<Trial.Result> results = Collections.synchronizedList(new ArrayList<>());

  @Test
  void noEditThatKeepsOrMigratesStateGivesWrongRows() throws Exception {
    String classPath = System.getProperty("weir.edits.planner");
    try (Bench bench = new Bench("generated-edits");
        OtherPlanner other = classPath == null ? null : new OtherPlanner(classPath);
        PrintStream log = new PrintStream("target/generated-edits.log", UTF_8)) {
      Trial.Rules rules = other == null ? Trial.PRESENT : other;
      ExecutorService threads =
          Executors.newFixedThreadPool(Runtime.getRuntime().availableProcessors());
      try {
        List<Future<?>> jobs = new ArrayList<>();
        for (long seed : seeds()) {
          jobs.add(threads.submit(() -> tryJob(bench, rules, seed, log)));
        }
        for (Future<?> job : jobs) {
          job.get();
        }
      } finally {
        threads.shutdownNow();
      }
    }
    Files.writeString(Path.of("target/generated-edits.md"), report());

    assertThat(count(result -> result.outcome() == Trial.Outcome.KEPT)).isPositive();
    assertThat(
            results.stream()
                .filter(result -> result.outcome() == Trial.Outcome.WRONG)
                .map(GeneratedEditsTest::describe))
        .isEmpty();
  }

  private static long[] seeds() {
    return Stream.of(SEEDS.split(","))
        .map(range -> range.split("-"))
        .flatMapToLong(
            ends ->
                LongStream.rangeClosed(
                    Long.parseLong(ends[0]), Long.parseLong(ends[ends.length - 1])))
        .toArray();
  }

  private Void tryJob(Bench bench, Trial.Rules rules, long seed, PrintStream log) throws Exception {
    List<GeneratedEdit> edits = GeneratedEdit.of(seed, EDITS_PER_JOB);
    Trial trial = new Trial(bench, rules, edits.get(0).before(), seed);
    for (GeneratedEdit edit : trial.isWorthEditing() ? edits : List.<GeneratedEdit>of()) {
      Trial.Result result = trial.judge(edit);
      if (result.outcome() == Trial.Outcome.WRONG
          && !"false".equals(System.getProperty("weir.edits.shrink"))) {
        result = shrink(bench, rules, result, seed);
      }
      results.add(result);
      log.println(describe(result));
    }
    return null;
  }

  private static Trial.Result shrink(
      Bench bench, Trial.Rules rules, Trial.Result failure, long seed) {
    List<Trial.Result> failures = new ArrayList<>(List.of(failure));
    failure
        .edit()
        .shrink(
            edit -> {
              try {
                Trial.Result result = new Trial(bench, rules, edit.before(), seed).judge(edit);
                return result.outcome() == Trial.Outcome.WRONG && failures.add(result);
              } catch (Exception e) {
                throw new IllegalStateException(edit.toString(), e);
              }
            });
    return failures.get(failures.size() - 1);
  }

  private static String describe(Trial.Result result) {
    Plan plan = result.plan();
    String line =
        "%s %s | %s | %s"
            .formatted(
                result.outcome(),
                plan == null ? "" : plan.verdict(),
                result.edit(),
                result.detail().lines().findFirst().orElse(""));
    return result.outcome() == Trial.Outcome.WRONG
            || result.outcome() == Trial.Outcome.REFUSED_HARMLESS
        ? line
            + "\n  "
            + plan.summary()
            + "\n"
            + result.edit().before().indent(4)
            + plan.diff()
                .lines()
                .filter(part -> part.matches("[+-][^+-].*"))
                .collect(joining("\n"))
                .indent(2)
        : line;
  }

  private String report() {
    long judged = count(result -> result.outcome() != Trial.Outcome.DISCARDED);
    long harmless =
        count(
            result ->
                Set.of(Trial.Outcome.KEPT, Trial.Outcome.MIGRATED, Trial.Outcome.REFUSED_HARMLESS)
                    .contains(result.outcome()));
    StringBuilder report =
        new StringBuilder(
            "Seeds %s gave %d edits that could be judged.\n\n| Outcome | Edits |\n|---|--:|\n"
                .formatted(SEEDS, judged));
    for (Trial.Outcome outcome : Trial.Outcome.values()) {
      report.append(
          "| %s | %d |\n".formatted(outcome, count(result -> result.outcome() == outcome)));
    }
    return report
        + "\n%d are UNKNOWN. Of %d harmless ones, %d are refused. Of the inexact migrations, %d were compared in all columns.\n"
            .formatted(
                count(
                    result ->
                        result.outcome() != Trial.Outcome.DISCARDED
                            && result.plan().verdict() == Plan.Verdict.UNKNOWN),
                harmless,
                count(result -> result.outcome() == Trial.Outcome.REFUSED_HARMLESS),
                count(result -> result.detail().equals("whole")));
  }

  private long count(Predicate<Trial.Result> test) {
    return results.stream().filter(test).count();
  }
}
