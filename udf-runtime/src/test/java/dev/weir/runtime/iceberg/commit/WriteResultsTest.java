package dev.weir.runtime.iceberg.commit;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.flink.core.execution.CheckpointingMode;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DataFiles;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.flink.sink.FlinkWriteResult;
import org.apache.iceberg.io.WriteResult;
import org.junit.jupiter.api.Test;

class WriteResultsTest {
  private static final long END = WriteResults.END_OF_INPUT;

  private WriteResults results = new WriteResults(CheckpointingMode.EXACTLY_ONCE);

  private void send(long checkpoint, String name) {
    DataFile file =
        DataFiles.builder(PartitionSpec.unpartitioned())
            .withPath(name)
            .withFormat("parquet")
            .withRecordCount(1)
            .withFileSizeInBytes(1)
            .build();
    results.add(new FlinkWriteResult(checkpoint, WriteResult.builder().addDataFiles(file).build()));
  }

  private String take(long checkpoint) {
    Map<Long, List<String>> batches = new LinkedHashMap<>();
    results
        .take(checkpoint)
        .forEach(
            (key, steps) ->
                batches.put(
                    key,
                    steps.stream()
                        .map(
                            step ->
                                Stream.of(step.dataFiles())
                                    .map(DataFile::location)
                                    .collect(Collectors.joining("+")))
                        .toList()));
    return batches.toString();
  }

  @Test
  void anAbortedCheckpointKeepsABatchOfItsOwn() {
    send(1, "a1");
    send(2, "a2");
    send(1, "b1");

    assertThat(take(2)).isEqualTo("{1=[a1+b1], 2=[a2]}");
    assertThat(take(3)).isEqualTo("{}");
  }

  @Test
  void aResultThatRunsAheadWaitsForItsCheckpoint() {
    results = new WriteResults(CheckpointingMode.AT_LEAST_ONCE);
    send(1, "a1");
    send(2, "a2");
    send(1, "b1");
    assertThat(take(1)).isEqualTo("{1=[a1+b1]}");

    send(2, "b2");
    assertThat(take(2)).isEqualTo("{2=[a2+b2]}");
  }

  @Test
  void writersThatEndAtDifferentCheckpointsEachLandInTheNext() {
    send(1, "b1");
    send(END, "a");
    assertThat(take(1)).isEqualTo("{1=[b1+a]}");

    send(END, "b");
    assertThat(take(2)).isEqualTo("{2=[b]}");
  }

  @Test
  void withoutExactAlignmentAWritersLastResultsStayApartAndInOrder() {
    results = new WriteResults(CheckpointingMode.AT_LEAST_ONCE);
    send(1, "a1");
    send(2, "a2");
    send(END, "a");
    send(1, "b1");

    assertThat(take(1)).isEqualTo("{1=[a1+b1, a2, a]}");
  }
}
