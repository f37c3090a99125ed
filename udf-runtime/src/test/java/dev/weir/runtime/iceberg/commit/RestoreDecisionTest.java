package dev.weir.runtime.iceberg.commit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.iceberg.commit.RestoreDecision.Finding;
import dev.weir.runtime.iceberg.commit.RestoreDecision.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RestoreDecisionTest {
  private static List<Verdict> decide(Progress progress, List<Finding> fromCheckpointOne) {
    NavigableMap<Long, Finding> batches = new TreeMap<>();
    fromCheckpointOne.forEach(finding -> batches.put(batches.size() + 1L, finding));
    return List.copyOf(RestoreDecision.of(progress, batches).values());
  }

  @ParameterizedTest
  @CsvSource({
    "1, true, MANIFEST_MISSING WAITING, ALREADY_COMMITTED COMMIT",
    "0, true, MANIFEST_MISSING WAITING FILE_MISSING, LOST COMMIT LOST",
    "0, false, MANIFEST_MISSING WAITING, UNKNOWN COMMIT",
    "0, false, MANIFEST_MISSING IN_TABLE WAITING, ALREADY_COMMITTED ALREADY_COMMITTED COMMIT",
    "0, false, WAITING MANIFEST_MISSING, UNKNOWN UNKNOWN",
    "0, false, FILE_MISSING, UNKNOWN",
    "0, true, IN_TABLE, ALREADY_COMMITTED",
    "2, false, WAITING FILE_MISSING, ALREADY_COMMITTED ALREADY_COMMITTED"
  })
  void verdicts(long committed, boolean isExact, String findings, String verdicts) {
    Progress progress = isExact ? Progress.exactly(committed) : Progress.atLeast(committed);

    assertThat(decide(progress, Stream.of(findings.split(" ")).map(Finding::valueOf).toList()))
        .map(Verdict::name)
        .containsExactly(verdicts.split(" "));
  }

  /** The findings are any that fit a run which truly committed up to that checkpoint. */
  @Property(tries = 500, seed = "15")
  void noVerdictContradictsWhatHappened(
      @ForAll @Size(max = 5) List<Finding> any,
      @ForAll @IntRange(max = 5) int truth,
      @ForAll @IntRange(max = 5) int forgotten,
      @ForAll boolean isExact) {
    List<Finding> findings = new ArrayList<>();
    for (Finding finding : any) {
      boolean committed = findings.size() < truth;
      // Once compacted away, a committed file goes with the snapshots that had the marks.
      boolean fits =
          committed ? isExact || finding != Finding.WAITING : finding != Finding.IN_TABLE;
      findings.add(fits ? finding : Finding.MANIFEST_MISSING);
    }

    List<Verdict> verdicts =
        decide(isExact ? Progress.exactly(truth) : Progress.atLeast(truth - forgotten), findings);

    for (int i = 0; i < verdicts.size(); i++) {
      Verdict right =
          i < truth
              ? Verdict.ALREADY_COMMITTED
              : findings.get(i) == Finding.WAITING ? Verdict.COMMIT : Verdict.LOST;
      assertThat(verdicts.get(i)).isIn(right, isExact ? right : Verdict.UNKNOWN);
    }
  }
}
