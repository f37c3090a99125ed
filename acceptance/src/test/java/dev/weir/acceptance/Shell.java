package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.wire.JsonApi;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A user's folder, with the package's {@code weir} on the path. Nothing here is a terminal. */
record Shell(Path folder, Map<String, String> variables) {
  record Result(int status, String out, String err) {
    Result expect(int expected) {
      assertThat(status).as(toString()).isEqualTo(expected);
      return this;
    }

    JsonNode json() throws IOException {
      return JsonApi.JSON.readTree(out);
    }
  }

  Shell with(String variable, String value) {
    Map<String, String> more = new HashMap<>(variables);
    more.put(variable, value);
    return new Shell(folder, more);
  }

  Process start(List<String> command) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectOutput(folder.resolve(".out").toFile())
            .redirectError(folder.resolve(".err").toFile());
    builder.environment().keySet().removeIf(name -> name.startsWith("WEIR_"));
    builder
        .environment()
        .merge(
            "PATH",
            Unpacked.HOME.resolve("bin").toString(),
            (rest, own) -> own + File.pathSeparator + rest);
    builder.environment().putAll(variables);
    return builder.start();
  }

  Process launch(String... arguments) throws IOException {
    return start(
        Stream.concat(Stream.of(Unpacked.HOME.resolve("bin/weir").toString()), Stream.of(arguments))
            .toList());
  }

  /** What the last process has printed so far. */
  String out() throws IOException {
    return Files.readString(folder.resolve(".out"));
  }

  Result finish(Process process) throws Exception {
    try {
      assertThat(process.waitFor(10, TimeUnit.MINUTES)).isTrue();
    } finally {
      process.destroy();
    }
    return new Result(process.exitValue(), out(), Files.readString(folder.resolve(".err")));
  }

  Result weir(String... arguments) throws Exception {
    return finish(launch(arguments));
  }

  Result bash(String script) throws Exception {
    return finish(start(List.of("bash", "-euo", "pipefail", "-c", script)));
  }

  void write(String file, String text) throws IOException {
    Files.createDirectories(folder.resolve(file).getParent());
    Files.writeString(folder.resolve(file), text);
  }
}
