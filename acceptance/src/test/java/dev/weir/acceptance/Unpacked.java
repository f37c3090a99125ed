package dev.weir.acceptance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sandbox.process.Folders;
import dev.weir.sandbox.process.Installation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * The package, unpacked into a path with a space. The sandbox and the commands of all tests run
 * from it.
 */
final class Unpacked {
  static final Path CHECKOUT = Installation.current().home();
  static final Path HOME = CHECKOUT.resolve("acceptance/target/the package/weir");

  /** As they were before anything ran. */
  static final List<String> FILES = unpack();

  private Unpacked() {}

  private static List<String> unpack() {
    try {
      Folders.delete(HOME.getParent());
      Process tar =
          new ProcessBuilder("tar", "-xzf", CHECKOUT.resolve("cli/target/weir.tar.gz").toString())
              .directory(Files.createDirectories(HOME.getParent()).toFile())
              .redirectErrorStream(true)
              .start();
      String said = new String(tar.getInputStream().readAllBytes(), UTF_8);
      assertThat(tar.waitFor()).as(said).isZero();
      return files();
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Each with the time of its last change. */
  static List<String> files() throws IOException {
    try (Stream<Path> all = Files.walk(HOME.getParent())) {
      return all.map(path -> HOME.getParent().relativize(path) + " " + path.toFile().lastModified())
          .sorted()
          .toList();
    }
  }
}
