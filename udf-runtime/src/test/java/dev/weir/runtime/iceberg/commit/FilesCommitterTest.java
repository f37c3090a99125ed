package dev.weir.runtime.iceberg.commit;

import static dev.weir.runtime.iceberg.commit.LakeJobs.KEYED;
import static dev.weir.runtime.iceberg.commit.LakeJobs.PLAIN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.iceberg.upkeep.UpkeepSettings;
import dev.weir.runtime.script.SqlJob;
import dev.weir.sql.StateIds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.flink.api.common.JobID;
import org.apache.flink.runtime.executiongraph.AccessExecutionJobVertex;
import org.apache.flink.runtime.jobgraph.JobGraph;
import org.apache.flink.runtime.jobgraph.JobVertex;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamGraphHasherV2;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The committer in real jobs. No test here may lose or repeat a number. */
class FilesCommitterTest {
  private static final String COMMITTER = "IcebergFilesCommitter";

  private LakeJobs lake;

  @BeforeEach
  void open(@TempDir Path folder) {
    lake = new LakeJobs(folder);
  }

  @AfterEach
  void close() throws Exception {
    lake.close();
  }

  private int assertEachNumberOnce() throws IOException {
    List<Integer> rows = lake.rows("plain");
    assertThat(rows).isNotEmpty().isEqualTo(IntStream.range(0, rows.size()).boxed().toList());
    return rows.size();
  }

  private void assertLastOfEachTen(int count) throws IOException {
    assertThat(lake.rows("keyed"))
        .isEqualTo(
            IntStream.range(0, count).filter(n -> n % 10 == 9 || n == count - 1).boxed().toList());
  }

  private int leastMaxParallelism(JobID id) throws Exception {
    return lake.vertices(id).stream()
        .mapToInt(AccessExecutionJobVertex::getMaxParallelism)
        .min()
        .orElseThrow();
  }

  @Test
  void aJobThatWasStoppedUnderLoadGoesOnAfterAllHistoryHasExpired() throws Exception {
    // First with the state of Iceberg's committer, whose marks are then only in older metadata.
    String stopped = lake.stopUnderLoad(lake.start(lake.icebergs(PLAIN + KEYED), ""));
    lake.compactAndExpire("plain");
    lake.compactAndExpire("keyed");
    stopped = lake.stopUnderLoad(lake.run(lake.weirs(PLAIN + KEYED), stopped));

    // Then with Weir's, and without even the metadata file that the job was planned with.
    JobGraph planned = lake.weirs(PLAIN + KEYED);
    for (String table : List.of("plain", "keyed")) {
      lake.table(table)
          .updateProperties()
          .set("write.metadata.delete-after-commit.enabled", "true")
          .set("write.metadata.previous-versions-max", "1")
          .commit();
      lake.compactAndExpire(table);
    }
    lake.stop(lake.run(planned, stopped));

    assertLastOfEachTen(assertEachNumberOnce());
  }

  @Tag("long")
  @Test
  void aSavepointThatWasNeverCommittedLandsOnceHoweverOftenItIsRestored() throws Exception {
    JobID first = lake.start(lake.weirs(PLAIN), "");
    assertThat(leastMaxParallelism(first)).isEqualTo(128);
    String savepoint = lake.savepointWithFiles(first);
    lake.kill(first);
    assertThat(lake.rows("plain")).isEmpty();

    lake.kill(lake.start(lake.weirs(PLAIN), savepoint));
    assertEachNumberOnce();
    assertThat(lake.table("plain").properties().values())
        .anyMatch(value -> value.endsWith("with savepoint"));
    lake.compactAndExpire("plain");
    lake.stop(lake.run(lake.weirs(PLAIN), savepoint));

    assertEachNumberOnce();
  }

  @Tag("long")
  @Test
  void afterOutsideOrphanRemovalARestoreFailsUntilToldToGoOnWithTheRestOfTheState()
      throws Exception {
    JobID first = lake.start(lake.weirs(PLAIN), "");
    String savepoint = lake.savepointWithFiles(first);
    lake.kill(first);
    for (Path manifest : lake.temporaryManifests("plain")) {
      Files.delete(manifest);
    }

    assertThat(lake.outcome(lake.submit(lake.weirs(PLAIN), savepoint)))
        .contains("Cannot restore the Iceberg sink of lake.db.plain", "were never committed");
    lake.stop(
        lake.run(lake.weirs(LakeJobs.with(CommitSettings.SKIP_UNKNOWN_COMMITS, PLAIN)), savepoint));

    assertThat(lake.rows("plain"))
        .as("the source went on from its state")
        .doesNotContain(0)
        .doesNotHaveDuplicates();
  }

  @Tag("long")
  @Test
  void aHandOverLiftsTheMaxParallelismAndTheCommitterThenScales() throws Exception {
    String scalable = handOver("", PLAIN);

    // Flink deals the three lists of the state to three subtasks, and gathers them again.
    for (int subtasks : List.of(3, 2, 1)) {
      JobGraph job = lake.weirs(PLAIN);
      for (JobVertex vertex : job.getVertices()) {
        vertex.setParallelism(vertex.getName().startsWith(COMMITTER) ? subtasks : 1);
      }
      JobID id = lake.start(job, scalable);
      scalable = lake.savepointWithFiles(id);
      lake.kill(id);
    }
    lake.stop(lake.run(lake.weirs(PLAIN), scalable));

    assertEachNumberOnce();
  }

  @Tag("long")
  @Test
  void aHandOverWorksWithFlinksIdsAndWithPins() throws Exception {
    String flinks = "SET 'weir.state.ids' = 'flink';";
    Map<String, String> pins = new HashMap<>();
    lake.plan(flinks + PLAIN + KEYED, Map.of())
        .named()
        .operators()
        .forEach(operator -> pins.putAll(operator.parts()));
    assertThat(pins.values()).isNotEmpty().allMatch(id -> id.startsWith(StateIds.HASH));
    String pinned = StateIds.statement(pins) + PLAIN + KEYED;

    String savepoint = handOver(flinks, PLAIN + KEYED);
    savepoint =
        lake.stop(
            lake.start(lake.weirs(LakeJobs.with(CommitSettings.HAND_OVER, pinned)), savepoint));
    lake.stop(lake.run(lake.weirs(pinned), savepoint));

    assertLastOfEachTen(assertEachNumberOnce());
  }

  /** Leaves files waiting at each step. Returns a savepoint from after the hand-over. */
  private String handOver(String settings, String inserts) throws Exception {
    String handing = settings + LakeJobs.with(CommitSettings.HAND_OVER, inserts);
    List<JobGraph> jobs =
        List.of(
            lake.icebergs(settings + inserts),
            lake.weirs(settings + inserts),
            lake.weirs(handing),
            lake.weirs(settings + inserts));
    List<Integer> limits = new ArrayList<>();
    String savepoint = "";
    for (JobGraph job : jobs) {
      JobID id = lake.start(job, savepoint);
      assertThat(lake.temporaryManifests("plain")).as("what waited is committed").isEmpty();
      limits.add(leastMaxParallelism(id));
      savepoint = lake.savepointWithFiles(id);
      lake.kill(id);
    }
    assertThat(limits).containsExactly(1, 1, 1, 128);
    return savepoint;
  }

  @Tag("long")
  @Test
  void icebergsCommitterRestoresWeirsStateAndTheListThatItCarriesAlongIsIgnored() throws Exception {
    String savepoint = "";
    for (JobGraph job : List.of(lake.icebergs(PLAIN), lake.weirs(PLAIN), lake.icebergs(PLAIN))) {
      JobID id = lake.start(job, savepoint);
      savepoint = lake.savepointWithFiles(id);
      lake.kill(id);
    }
    lake.stop(lake.run(lake.weirs(PLAIN), savepoint));

    assertEachNumberOnce();
  }

  /** Two writers end at different times, and checkpoints come between. */
  @Tag("long")
  @ParameterizedTest
  @CsvSource({"50 ms, EXACTLY_ONCE", "50 ms, AT_LEAST_ONCE", "'', EXACTLY_ONCE"})
  void boundedInputIsCommittedWhole(String interval, String mode) throws Exception {
    String inserts =
        """
        CREATE TEMPORARY TABLE few (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '2',
          'fields.n.kind' = 'sequence', 'fields.n.start' = '0', 'fields.n.end' = '2');
        INSERT INTO lake.db.plain SELECT n FROM few;""";
    Map<String, String> settings =
        Map.of(
            "parallelism.default",
            "2",
            "execution.checkpointing.interval",
            interval,
            "execution.checkpointing.mode",
            mode,
            "execution.checkpointing.unaligned.enabled",
            String.valueOf(mode.equals("EXACTLY_ONCE")));

    assertThat(lake.outcome(lake.submit(lake.plan(inserts, settings).graph().getJobGraph(), "")))
        .isEmpty();

    assertThat(lake.rows("plain")).containsExactly(0, 1, 2);
  }

  @Tag("long")
  @Test
  void aBatchJobOverwrites() throws Exception {
    Map<String, String> batch =
        Map.of("execution.runtime-mode", "BATCH", "execution.checkpointing.interval", "");
    for (String values : List.of("(7), (8)", "(0), (1)")) {
      SqlJob job = lake.plan("INSERT OVERWRITE lake.db.plain VALUES " + values, batch);
      assertThat(lake.outcome(lake.submit(job.graph().getJobGraph(), ""))).isEmpty();
    }

    assertThat(lake.rows("plain")).containsExactly(0, 1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"weir", "flink"})
  void noOperatorsIdChangesAndNoBarrierOvertakesAWritersResult(String ids) {
    SqlJob job = lake.plan("SET 'weir.state.ids' = '" + ids + "';" + PLAIN + KEYED, Map.of());
    StreamGraph graph = job.named().graph();
    Map<Integer, byte[]> before =
        new StreamGraphHasherV2().traverseStreamGraphAndGenerateHashes(graph);

    job.graph();
    job.graph();

    assertThat(new StreamGraphHasherV2().traverseStreamGraphAndGenerateHashes(graph))
        .usingRecursiveComparison()
        .isEqualTo(before);
    assertThat(graph.getStreamNodes())
        .filteredOn(node -> node.getOperatorName().startsWith(COMMITTER))
        .hasSize(2)
        .noneMatch(node -> node.getInEdges().get(0).supportsUnalignedCheckpoints());
  }

  @Test
  void ofTheSinksIntoOneTableOneThatRunsOnDoesItsUpkeep() {
    String inserts =
        "INSERT INTO lake.db.plain VALUES (1);"
            + PLAIN
            + "INSERT INTO lake.db.plain SELECT -n FROM endless;"
            + KEYED;
    SqlJob job = lake.plan(LakeJobs.with(UpkeepSettings.COMPACTION, inserts), Map.of());

    assertThat(job.graph().getStreamNodes())
        .filteredOn(
            node ->
                node.getOperatorName().startsWith(COMMITTER)
                    && new Reflected(node.getOperator())
                        .field("upkeepSettings")
                        .as(UpkeepSettings.class)
                        .compacts())
        .hasSize(2)
        .noneMatch(job.named()::finishes);
  }
}
