package dev.weir.cli.command;

import static java.util.Objects.requireNonNull;

import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.process.JavaCommand;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code weir run}. */
@Command(
    name = "run",
    footerHeading = "%nExamples:%n",
    footer = "  weir run hello.sql --param who=ada --property ddb.table.name=clicks",
    description = "Run a script on an embedded Flink until it ends.")
public final class RunCommand implements Callable<Integer> {
  @Parameters(paramLabel = "SCRIPT.sql", description = "A file, or an s3:// address.")
  private String script = "";

  @Option(names = "--param", paramLabel = "K=V", description = "Fill a placeholder.")
  private Map<String, String> parameters = new LinkedHashMap<>();

  @Option(names = "--property", paramLabel = "K=V", description = "Set a ddb.* setting.")
  private Map<String, String> properties = new LinkedHashMap<>();

  @Option(names = "--verbose", description = "Show Flink's log.")
  private boolean verbose;

  @Override
  public Integer call() throws IOException, InterruptedException {
    List<String> arguments = new ArrayList<>(List.of("--script=" + script));
    parameters.forEach((name, value) -> arguments.add("--param." + name + "=" + value));
    properties.forEach((name, value) -> arguments.add("--" + name + "=" + value));

    Foreground foreground = new Foreground();
    try (InputStream logging = RunCommand.class.getResourceAsStream("run-log4j2.properties")) {
      Files.copy(requireNonNull(logging), foreground.scratch().resolve("log4j2.properties"));
    }
    Installation installation = Installation.current();
    // The JAR goes before Flink's libraries, as it does on a cluster.
    List<Path> classPath =
        new ArrayList<>(
            List.of(foreground.scratch(), installation.runtimeJar(), installation.warehouseJar()));
    classPath.addAll(installation.flinkClassPath());
    return foreground.run(
        new JavaCommand(
                JavaCommand.FLINK_OPENS, classPath, "dev.weir.runtime.LocalRunner", arguments)
            .withOptions(verbose ? List.of("-Dweir.log.level=INFO") : List.of()));
  }
}
