package dev.weir.runtime.iceberg.upkeep.compaction;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class CompactionPolicyTest {
  private static final int OPEN = Integer.MAX_VALUE;

  @Test
  void lateRowDoesNotRewriteALargeFile() {
    assertThat(CompactionPolicy.filesToMerge(List.of(1L, 1L, 1L, 9000L), 0, 3)).isEqualTo(3);
    assertThat(CompactionPolicy.filesToMerge(List.of(1L, 50L, 8000L, 9000L), 0, 3)).isEqualTo(2);
    assertThat(CompactionPolicy.filesToMerge(List.of(1L, 9000L), 0, 3)).isZero();
  }

  @Test
  void smallFilesRideAlongWithARewriteThatIsNeededAnyway() {
    assertThat(CompactionPolicy.filesToMerge(List.of(1L, 40L, 9000L), 100, OPEN)).isEqualTo(2);
  }

  @Test
  void rowsOfAnOpenPartitionAreRewrittenOnlyAFewTimes() {
    List<Long> files = new ArrayList<>();
    long rewritten = 0;
    for (int commit = 0; commit < 10_000; commit++) {
      files.add(1L);
      Collections.sort(files);
      if (files.size() >= CompactionPolicy.MIN_FILES_WHILE_OPEN) {
        List<Long> merged = files.subList(0, CompactionPolicy.filesToMerge(files, 0, OPEN));
        long sum = merged.stream().mapToLong(Long::longValue).sum();
        merged.clear();
        if (sum > 0) {
          files.add(sum);
        }
        rewritten += sum;
      }
      assertThat(files.size()).isLessThan(20);
    }
    assertThat(rewritten / 10_000.0).isLessThan(8);
  }

  @Property(seed = "3", tries = 300)
  void closedPartitionKeepsAtMostThreeSmallFilesAndMergingEnds(@ForAll long seed) {
    Random random = new Random(seed);
    CompactionPolicy policy = new CompactionPolicy(1000, 100);
    List<Long> sizes = random.longs(random.nextInt(12), 1, 750).sorted().boxed().toList();
    long forced = random.nextBoolean() ? 0 : 1 + random.nextInt(700);

    int count = CompactionPolicy.filesToMerge(sizes, forced, 3);

    assertThat(sizes.size() - count + (count > 0 || forced > 0 ? 1 : 0)).isLessThanOrEqualTo(3);
    if (forced == 0 && count > 0) {
      long bytes = sizes.subList(0, count).stream().mapToLong(Long::longValue).sum();
      assertThat(policy.outputFiles(bytes)).isLessThan(count);
    }
  }
}
