package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** It goes last, when the other tests have run all the commands from the package. */
@Order(Integer.MAX_VALUE)
class PackageIT {
  private static final Pattern LISTED = Pattern.compile("(?m)^ +([^ :]+):([^ :]+):");

  @TempDir Path folder;

  @Test
  void itIsOneFolderWhichNothingHasWrittenTo() throws IOException {
    assertThat(Unpacked.HOME.getParent().toFile().list()).containsExactly("weir");
    assertThat(Unpacked.files()).isEqualTo(Unpacked.FILES);
    assertThat(Unpacked.HOME.resolve("LICENSE"))
        .content()
        .contains("Apache License", "Version 2.0");
  }

  @Test
  void helpLoadsNothingButTheCommandsAndWorksThroughALink() throws Exception {
    Files.createSymbolicLink(folder.resolve("link"), Unpacked.HOME.resolve("bin/weir"));
    Shell shell =
        new Shell(folder, Map.of("JAVA_TOOL_OPTIONS", "-Xlog:class+load:file=classes.txt"));

    assertThat(shell.bash("./link --help").expect(0).out()).contains("apply", "Examples:");
    assertThat(folder.resolve("classes.txt"))
        .content()
        .contains("dev.weir.cli.Weir ")
        .doesNotContain("] org.apache.", "] org.springframework.", "] software.amazon.");
  }

  @Test
  void bashCompletesCommandsAndFlags() throws Exception {
    String complete =
        "set +eu; source <(weir completion); COMP_WORDS=(weir apply --dr); COMP_CWORD=2; COMP_LINE='weir apply --dr'; _complete_weir; echo ${COMPREPLY[@]}";

    assertThat(new Shell(folder, Map.of()).bash(complete).out()).isEqualTo("--dry-run\n");
  }

  @Test
  void theNoticeCoversEachLibrary() throws IOException {
    List<String> named =
        Files.readAllLines(Unpacked.HOME.resolve("NOTICE")).stream()
            .filter(line -> line.matches("  \\S+"))
            .map(String::strip)
            .toList();
    Set<String> bundled = new TreeSet<>();
    try (Stream<Path> all = Files.walk(Unpacked.HOME.resolve("lib"))) {
      for (Path path : all.toList()) {
        String name = path.getFileName().toString();
        if (name.endsWith(".jar") && !name.startsWith("weir-")) {
          bundled.add(name.replaceFirst("\\.jar$", ""));
        } else if (path.toString().matches(".*/node_modules/(@[^/]+/)?[^/]+/package.json")) {
          bundled.add("npm:" + path.getParent().toString().replaceFirst(".*/node_modules/", ""));
        }
      }
    }
    for (String module : List.of("udf-runtime", "warehouse-runtime")) {
      LISTED
          .matcher(Files.readString(Unpacked.CHECKOUT.resolve(module + "/target/shaded.txt")))
          .results()
          .forEach(found -> bundled.add(found.group(1) + "." + found.group(2)));
    }
    assertThat(bundled)
        .hasSizeGreaterThan(300)
        .filteredOn(library -> !library.startsWith("dev.weir."))
        .filteredOn(
            library ->
                named.stream()
                    .noneMatch(
                        name ->
                            name.endsWith("*")
                                ? library.startsWith(name.substring(0, name.length() - 1))
                                : library.equals(name)))
        .isEmpty();
  }
}
