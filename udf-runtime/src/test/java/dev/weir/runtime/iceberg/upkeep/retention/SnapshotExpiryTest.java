package dev.weir.runtime.iceberg.upkeep.retention;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.weir.runtime.iceberg.upkeep.TestTable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.Table;
import org.apache.iceberg.data.IcebergGenerics;
import org.junit.jupiter.api.Test;

class SnapshotExpiryTest {
  private final TestTable lake = new TestTable(TestTable.BY_DAY);
  private final Table table = lake.table;

  private void expire(long olderThanMillis) throws InterruptedException {
    SnapshotExpiry.run(lake.open(Runnable::run), olderThanMillis, new ReentrantLock(), () -> {});
    table.refresh();
  }

  private DataFile replace(DataFile old, String value) {
    DataFile next = lake.dataFile(lake.row(1, "mon", value));
    table.newOverwrite().deleteFile(old).addFile(next).commit();
    return next;
  }

  private Stream<Object> valuesAt(Snapshot snapshot) {
    return TestTable.all(IcebergGenerics.read(table).useSnapshot(snapshot.snapshotId()).build())
        .stream()
        .map(row -> row.getField("value"));
  }

  @Test
  void oldSnapshotsGoWithTheFilesThatOnlyTheyHad() throws Exception {
    lake.append(lake.row(2, "tue", "always"));
    DataFile first = lake.append(lake.row(1, "mon", "first"));
    Snapshot old = table.currentSnapshot();
    await()
        .pollDelay(Duration.ZERO)
        .until(() -> System.currentTimeMillis() > old.timestampMillis());
    DataFile second = replace(first, "second");
    Snapshot young = table.currentSnapshot();
    replace(second, "third");

    expire(young.timestampMillis());

    assertThat(table.snapshots()).hasSize(2);
    assertThat(valuesAt(young)).containsExactlyInAnyOrder("always", "second");
    assertThat(lake.values()).containsExactlyInAnyOrder("always", "third");
    Set<String> left = lake.store.locations();
    assertThat(left).doesNotContain(first.location(), old.manifestListLocation());
    OrphanRemoval.run(table, Long.MAX_VALUE, () -> {});
    assertThat(lake.store.locations()).as("expiry leaves no orphan").isEqualTo(left);
  }

  @Test
  void tagsBranchesAndTheTablesMinimumKeepTheirRows() throws Exception {
    DataFile file = lake.append(lake.row(1, "mon", "v0"));
    for (int version = 1; version <= 7; version++) {
      file = replace(file, "v" + version);
      if (version == 1) {
        table.manageSnapshots().createTag("audit", table.currentSnapshot().snapshotId()).commit();
      } else if (version == 4) {
        table.manageSnapshots().createBranch("trial").commit();
      }
    }
    table.updateProperties().set("history.expire.min-snapshots-to-keep", "2").commit();

    expire(Long.MAX_VALUE);

    List<Object> kept = new ArrayList<>();
    table.snapshots().forEach(snapshot -> valuesAt(snapshot).forEach(kept::add));
    assertThat(kept).containsExactly("v1", "v3", "v4", "v6", "v7");
    assertThat(lake.store.locations().stream().filter(path -> path.contains("/data/"))).hasSize(5);
  }

  @Test
  void nothingIsDeletedWhileARemainingSnapshotCannotBeRead() {
    lake.append(lake.row(1, "mon", "a"));
    lake.append(lake.row(2, "mon", "b"));
    Set<String> before = lake.store.locations();
    lake.store.denyReads(table.currentSnapshot().manifestListLocation()::equals);

    assertThatThrownBy(() -> expire(Long.MAX_VALUE)).hasMessageContaining("Access denied");

    assertThat(lake.store.locations()).containsAll(before);
  }
}
