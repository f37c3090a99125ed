package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.process.JavaCommand;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The Dockerfile's files and command, with a folder in the place of the container's root. */
final class Image {
  private Image() {}

  static JavaCommand layOut(Path root) throws IOException {
    Path home = Installation.current().home();
    String dockerfile = Files.readString(home.resolve("Dockerfile")).replace("\\\n", "");
    for (MatchResult copy :
        Pattern.compile("(?m)^COPY (\\S+) /(\\S+)").matcher(dockerfile).results().toList()) {
      assertThat(Files.readAllLines(home.resolve(".dockerignore"))).contains("!" + copy.group(1));
      Path target = root.resolve(copy.group(2));
      Files.createDirectories(target.getParent());
      Files.createSymbolicLink(target, home.resolve(copy.group(1)).toRealPath());
    }
    List<String> words =
        JsonApi.JSON
            .readTree(dockerfile.replaceFirst("(?s).*ENTRYPOINT", ""))
            .valueStream()
            .map(word -> word.asText().replace("/opt/", root + "/opt/"))
            .toList();
    int classPath = words.indexOf("-cp");
    return new JavaCommand(
        words.subList(1, classPath),
        Stream.of(words.get(classPath + 1).split(":")).map(Path::of).toList(),
        words.get(classPath + 2),
        List.of());
  }
}
