package dev.weir.runtime.iceberg.upkeep.retention;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.iceberg.upkeep.TestTable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.apache.flink.api.common.JobID;
import org.apache.flink.runtime.jobgraph.OperatorID;
import org.apache.iceberg.BaseTable;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DataFiles;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.GenericStatisticsFile;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.StaticTableOperations;
import org.apache.iceberg.Table;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableMetadataParser;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.expressions.Expressions;
import org.apache.iceberg.flink.sink.DeltaManifests;
import org.apache.iceberg.flink.sink.FlinkManifestUtil;
import org.apache.iceberg.flink.sink.ManifestOutputFileFactory;
import org.apache.iceberg.io.WriteResult;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OrphanRemovalTest {
  private final TestTable lake = new TestTable(TestTable.BY_DAY);
  private final Table table = lake.table;

  private Set<String> removeOrphans() {
    Set<String> gone = lake.store.locations();
    OrphanRemoval.run(lake.open(Runnable::run), Long.MAX_VALUE, () -> {});
    gone.removeAll(lake.store.locations());
    return gone;
  }

  private String put(String path, String text) {
    lake.store.addFile(table.location() + path, text.getBytes(UTF_8));
    return table.location() + path;
  }

  /** As the committer does at a checkpoint. */
  private DeltaManifests stage(DataFile data, DeleteFile... deletes) throws IOException {
    ManifestOutputFileFactory files =
        FlinkManifestUtil.createOutputFileFactory(
            () -> table,
            table.properties(),
            new JobID().toString(),
            new OperatorID().toString(),
            0,
            2);
    return FlinkManifestUtil.writeCompletedFiles(
        WriteResult.builder().addDataFiles(data).addDeleteFiles(deletes).build(),
        () -> files.create(7),
        table.spec());
  }

  @Test
  void onlyIcebergsOwnKindsOfUnusedFileInTheTablesFoldersGo() {
    lake.upsert(lake.row(1, "mon", "history"));
    table.newDelete().deleteFromRowFilter(Expressions.alwaysTrue()).commit();
    lake.upsert(lake.row(1, "mon", "now"));
    long snapshot = table.currentSnapshot().snapshotId();
    table
        .updateStatistics()
        .setStatistics(
            new GenericStatisticsFile(snapshot, put("/metadata/used.stats", "x"), 1, 1, List.of()))
        .commit();
    List.of(
            "/data2/a.parquet",
            "/a.parquet",
            "2/data/a.parquet",
            "/data/notes.txt",
            "/data/_a.parquet")
        .forEach(path -> put(path, "x"));
    List.of("/metadata/version-hint.text", "/metadata/unknown.avro")
        .forEach(path -> put(path, "x"));
    List<String> orphans =
        List.of(
            put("/data/day=mon/a.parquet", "x"),
            put("/metadata/snap-1-1-a.avro", "x"),
            put("/metadata/a-m0.avro", "x"),
            put("/metadata/unused.stats", "x"),
            put("/metadata/00001-a.metadata.json", "{\"table-uuid\": \"" + table.uuid() + "\"}"));

    assertThat(removeOrphans()).containsExactlyInAnyOrderElementsOf(orphans);
  }

  @Test
  void youngFileStays() {
    long before = System.currentTimeMillis();
    DataFile uncommitted = lake.dataFile(lake.row(1, "mon", "a"));

    OrphanRemoval.run(table, before, () -> {});

    assertThat(lake.store.locations()).contains(uncommitted.location());
  }

  @Test
  void fileThatTheTableSpellsWithAnotherSchemeStays() {
    DataFile file = lake.dataFile(lake.row(1, "mon", "a"));
    String other = file.location().replace("s3:", "s3a:");
    table
        .newAppend()
        .appendFile(DataFiles.builder(table.spec()).copy(file).withPath(other).build())
        .commit();

    assertThat(removeOrphans()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "s3://lake/elsewhere/"})
  void whatASavepointWaitsToCommitStays(String manifests) throws Exception {
    table.updateProperties().set("flink.manifests.location", manifests).commit();
    Record row = lake.row(1, "mon", "waiting");
    stage(lake.dataFile(row), lake.deleteFile(List.of("id"), row));
    DataFile orphan = lake.dataFile(row);

    assertThat(removeOrphans()).containsExactly(orphan.location());
  }

  @Test
  void fileThatIsCommittedWhileItsManifestIsBeingReadStays() throws Exception {
    DataFile file = lake.dataFile(lake.row(1, "mon", "waiting"));
    String manifest = stage(file).manifests().get(0).path();
    lake.store.beforeRead =
        location -> {
          if (location.equals(manifest)) {
            table.newAppend().appendFile(file).commit();
            lake.store.deleteFile(manifest);
          }
        };

    assertThat(removeOrphans()).containsExactly(manifest);
    assertThat(lake.values()).containsExactly("waiting");
  }

  @Test
  void nothingGoesWhileAnyManifestCannotBeRead() throws Exception {
    lake.append(lake.row(1, "mon", "a"));
    String own = table.currentSnapshot().allManifests(table.io()).get(0).path();
    String flinks = stage(lake.dataFile(lake.row(2, "mon", "b"))).manifests().get(0).path();
    String orphan = put("/data/a.parquet", "x");

    for (String manifest : List.of(own, flinks)) {
      lake.store.denyReads(manifest::equals);
      assertThatThrownBy(this::removeOrphans).hasMessageContaining(manifest);
    }

    assertThat(lake.store.locations()).contains(orphan);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"/metadata/00000-a.metadata.json", "/data/nested/metadata/v1.metadata.json"})
  void nothingGoesWhereAnotherTableKeepsItsFiles(String path) {
    String others = put("/data/a.parquet", "x");
    String metadata =
        put(path, "{\"schemas\": [{}], \"table-uuid\": \"" + UUID.randomUUID() + "\"}");

    assertThatThrownBy(this::removeOrphans)
        .hasMessageContaining(metadata + " is not of this table");

    assertThat(lake.store.locations()).contains(others, metadata);
  }

  /** Commits as a catalog would that holds the table under a second name. */
  private TableMetadata appendElsewhere(TableMetadata base, DataFile file) {
    String location = table.location() + "/metadata/00009-" + UUID.randomUUID() + ".metadata.json";
    TableOperations twin =
        new StaticTableOperations(base, lake.store, table.locationProvider()) {
          @Override
          public void commit(TableMetadata before, TableMetadata after) {
            TableMetadataParser.write(after, lake.store.newOutputFile(location));
          }

          @Override
          public String metadataFileLocation(String name) {
            return table.location() + "/metadata/" + name;
          }
        };
    new BaseTable(twin, "twin", report -> {}).newFastAppend().appendFile(file).commit();
    return TableMetadataParser.read(lake.store, location);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 3})
  void nothingGoesWhereACopyOfTheTableCommitsToo(int ownCommits) {
    lake.append(lake.row(1, "mon", "shared"));
    TableMetadata twin = ((HasTableOperations) table).operations().current();
    for (int id = 0; id < 2; id++) {
      twin = appendElsewhere(twin, lake.dataFile(lake.row(id, "mon", "theirs")));
    }
    for (int id = 0; id < ownCommits; id++) {
      lake.append(lake.row(id, "mon", "ours"));
    }
    Set<String> before = lake.store.locations();

    assertThatThrownBy(this::removeOrphans)
        .hasMessageContaining(twin.metadataFileLocation())
        .hasMessageContaining("registered twice");
    assertThat(lake.store.locations()).isEqualTo(before);
  }

  @Test
  void ownOldMetadataAndFailedCommitsAreNotTakenForACopy() {
    table.updateProperties().set("write.metadata.previous-versions-max", "1").commit();
    List<String> failed = new ArrayList<>();
    for (int id = 0; id < 5; id++) {
      TableMetadata base = ((HasTableOperations) table).operations().current();
      failed.add(
          appendElsewhere(base, lake.dataFile(lake.row(id, "mon", "lost"))).metadataFileLocation());
      lake.append(lake.row(id, "mon", "ours"));
    }
    table.expireSnapshots().expireOlderThan(Long.MAX_VALUE).retainLast(2).commit();

    assertThat(removeOrphans()).containsAll(failed);
    assertThat(lake.values()).hasSize(5);
  }
}
