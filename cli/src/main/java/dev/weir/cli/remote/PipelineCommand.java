package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.project.PipelineFile;
import dev.weir.cli.project.Project;
import dev.weir.cli.text.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Parameters;

/** A command on one pipeline. */
abstract class PipelineCommand extends RemoteCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "PIPELINE",
      description = "May be left out if pipelines/ holds just one.")
  private @Nullable String name;

  final String pipeline() throws IOException {
    if (name == null) {
      List<PipelineFile> files =
          Files.isDirectory(Project.PIPELINES)
              ? Project.read(List.of(Project.PIPELINES))
              : List.of();
      if (files.size() != 1) {
        throw Failure.wrongInput("Name a pipeline. weir list shows them.");
      }
      return files.get(0).name();
    }
    if (!Project.isName(name)) {
      throw Failure.wrongInput("A pipeline's name " + Project.NAME_RULE);
    }
    return name;
  }

  final int carryOut(Server server, String verb, Map<String, Object> request)
      throws IOException, InterruptedException {
    JsonNode ended = operate(server, pipeline(), verb, request);
    print(ended, () -> Views.outcome(ended));
    return statusOf(ended);
  }
}
