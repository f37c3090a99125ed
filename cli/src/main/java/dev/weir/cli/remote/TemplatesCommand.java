package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.project.Project;
import dev.weir.cli.text.Failure;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code weir templates}. */
@Command(
    name = "templates",
    description = "List the templates, or show one's parameters.",
    footerHeading = RemoteCommand.EXAMPLES,
    footer = {"  weir templates", "  weir templates click-events"})
public final class TemplatesCommand extends RemoteCommand {
  @Parameters(arity = "0..1", paramLabel = "TEMPLATE")
  private @Nullable String name;

  @Override
  int run(Server server) throws IOException, InterruptedException {
    JsonNode answer = server.get(name == null ? "/templates" : pathOf(name));
    print(answer, () -> name == null ? Views.templates(answer) : Views.template(answer));
    return 0;
  }

  static String pathOf(String name) {
    if (!Project.isName(name)) {
      throw Failure.wrongInput("A template's name " + Project.NAME_RULE);
    }
    return "/templates/" + name;
  }
}
