package dev.weir.runtime.iceberg.commit;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.apache.flink.core.io.SimpleVersionedSerialization;
import org.apache.iceberg.ManifestContent;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.flink.sink.DeltaManifestsSerializer;
import org.apache.iceberg.io.WriteResult;
import org.junit.jupiter.api.Test;

class BatchTest {
  @Test
  void itIsStoredAsIcebergsCommitterReadsItAndWithoutTheFieldThatTheFirstReleaseFailsOn()
      throws IOException {
    MemoryTable table = new MemoryTable();
    Batch batch =
        table.batch(
            WriteResult.builder()
                .addDataFiles(table.dataFile(1))
                .addDeleteFiles(table.deleteFile(1))
                .addReferencedDataFiles("广告")
                .build());

    assertThat(
            SimpleVersionedSerialization.readVersionAndDeSerialize(
                    DeltaManifestsSerializer.INSTANCE, batch.stored())
                .manifests())
        .map(ManifestFile::content)
        .containsExactly(ManifestContent.DATA, ManifestContent.DELETES);
    assertThat(batch.read(table.loadTable()).get(0).referencedDataFiles())
        .extracting(CharSequence::toString)
        .containsExactly("广告");
    assertThat(new String(batch.stored(), ISO_8859_1))
        .contains("key_metadata")
        .doesNotContain("first_row_id");
  }
}
