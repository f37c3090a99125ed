package dev.weir.server.artifact;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JarMergeTest {
  @TempDir private Path folder;

  @Test
  void theFirstJarWinsButServicesAreJoinedAndTheBytesRepeat() throws IOException {
    Path first = jar("first", Map.of("same", "1", "META-INF/services/s", "a", "own", "1"));
    Path second = jar("second", Map.of("same", "2", "META-INF/services/s", "b", "added", "2"));

    JarMerge.write(first, second, folder.resolve("joined"));
    JarMerge.write(first, second, folder.resolve("again"));

    List<String> entries = new ArrayList<>();
    try (ZipInputStream in = new ZipInputStream(Files.newInputStream(folder.resolve("joined")))) {
      for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
        entries.add(entry.getName() + "=" + new String(in.readAllBytes(), UTF_8));
        assertThat(entry.getTimeLocal()).hasYear(2001);
      }
    }
    assertThat(entries)
        .containsExactlyInAnyOrder("same=1", "META-INF/services/s=a\nb", "own=1", "added=2");
    assertThat(folder.resolve("again")).hasSameBinaryContentAs(folder.resolve("joined"));
  }

  private Path jar(String name, Map<String, String> files) throws IOException {
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(folder.resolve(name)))) {
      for (Map.Entry<String, String> file : files.entrySet()) {
        ZipEntry entry = new ZipEntry(file.getKey());
        entry.setTimeLocal(LocalDateTime.of(2001, 2, 3, 4, 5));
        out.putNextEntry(entry);
        out.write(file.getValue().getBytes(UTF_8));
      }
    }
    return folder.resolve(name);
  }
}
