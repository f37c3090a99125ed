package dev.weir.runtime.iceberg.commit;

import static dev.weir.runtime.iceberg.commit.LakeJobs.PLAIN;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.apache.flink.api.common.JobID;
import org.apache.flink.runtime.jobgraph.JobGraph;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A job takes a snapshot, runs on for some checkpoints, and is restored from that snapshot. */
@Tag("long")
class OlderSnapshotsTest {
  private static final int RUN_ON = 6;

  private LakeJobs lake;

  @BeforeEach
  void open(@TempDir Path folder) {
    lake = new LakeJobs(folder);
  }

  @AfterEach
  void close() throws Exception {
    lake.close();
  }

  /** Returns a snapshot that the job then ran on from. */
  private String olderSnapshotOf(JobGraph job) throws Exception {
    JobID id = lake.start(job, "");
    String older = lake.savepointWithFiles(id);
    for (int i = 0; i < RUN_ON; i++) {
      lake.checkpoint(id);
    }
    lake.commitMore(id);
    lake.stopUnderLoad(id);
    return older;
  }

  @Test
  void icebergsOwnCommitterStandsStillButWeirsCommits() throws Exception {
    String older = olderSnapshotOf(lake.icebergs(PLAIN));
    int before = lake.rows("plain").size();

    lake.stop(lake.start(lake.icebergs(PLAIN), older));
    assertThat(lake.rows("plain")).hasSize(before);

    lake.stopUnderLoad(lake.start(lake.weirs(PLAIN), older));
    assertThat(lake.rows("plain")).hasSizeGreaterThan(before);
  }

  @Test
  void underTheOldJobsIdTheTableSaysWhereTheJobNowIs() throws Exception {
    JobGraph first = lake.weirs(PLAIN);
    String older = olderSnapshotOf(first);
    long ranTo = Run.checkpointOf(lake.table("plain").currentSnapshot());
    lake.moveToNewCluster();
    JobGraph second = lake.weirs(PLAIN);
    second.setJobID(first.getJobID());

    lake.start(second, older);

    assertThat(Run.checkpointOf(lake.table("plain").currentSnapshot())).isLessThan(ranTo);
    lake.commitMore(second.getJobID());
  }
}
