package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.cli.text.Failure;
import dev.weir.cli.text.Terminal;
import dev.weir.planner.protocol.Wire;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What the commands share: where the control plane is, and how they print. */
abstract class RemoteCommand implements Callable<Integer> {
  static final String EXAMPLES = "%nExamples:%n";

  private static final Path SANDBOX = Path.of(".weir/sandbox.env");
  private static final String URL = "WEIR_URL";

  @Option(
      names = "--url",
      paramLabel = "URL",
      description =
          "The control plane. The default is WEIR_URL, or else the sandbox that runs in this folder. A token is read from WEIR_TOKEN.")
  private @Nullable String url;

  @Option(names = "--json", description = "Print the result as JSON.")
  boolean json;

  abstract int run(Server server) throws IOException, InterruptedException;

  @Override
  public final Integer call() throws IOException, InterruptedException {
    String given = url != null ? url : variable(URL);
    URI address = parse(given.isEmpty() ? ofSandbox() : given);
    ApiClient api = new ApiClient(address);
    // A file that came with a checkout must not decide where the token goes.
    String token = given.isEmpty() ? "" : variable("WEIR_TOKEN");
    if (!token.matches("[!-~]*")) {
      throw Failure.wrongInput("WEIR_TOKEN holds a space or another character that no token has.");
    }
    return run(
        new Server(address, token.isEmpty() ? api : api.with("Authorization", "Bearer " + token)));
  }

  private static String variable(String name) {
    return System.getenv().getOrDefault(name, "").strip();
  }

  private static String ofSandbox() throws IOException {
    return (Files.exists(SANDBOX) ? Files.readAllLines(SANDBOX) : List.<String>of())
        .stream()
            .filter(line -> line.matches(URL + "=http://127\\.0\\.0\\.1:[0-9]+"))
            .map(line -> line.substring(URL.length() + 1))
            .findAny()
            .orElseThrow(
                () ->
                    Failure.wrongInput(
                        "Give the control plane's address with --url or WEIR_URL, or run weir sandbox in this folder."));
  }

  private static URI parse(String text) {
    Failure wrong =
        Failure.wrongInput(
            "The control plane's address must be such as https://weir.example.com, with no password or query.");
    try {
      URI address = new URI(text);
      if (!text.matches("(?i)https?://[^@?#]+")
          || address.getHost() == null
          || address.getPort() > 65535) {
        throw wrong;
      }
      return address;
    } catch (URISyntaxException e) {
      throw wrong;
    }
  }

  /** Prints the value with {@code --json}, and else the text. */
  final void print(Object value, Supplier<Object> text) throws IOException {
    System.out.print(
        json
            ? Wire.JSON.writerWithDefaultPrettyPrinter().writeValueAsString(value) + "\n"
            : text.get());
  }

  /** Begins an operation, shows its steps on standard error, and returns it once it has ended. */
  static JsonNode operate(Server server, String pipeline, String verb, Map<String, Object> request)
      throws InterruptedException {
    JsonNode begun = server.call("POST", "/pipelines/" + pipeline + "/" + verb, request);
    long began = System.nanoTime();
    System.err.println(
        pipeline + ": operation " + begun.path("id") + ". It goes on if you press Ctrl-C.");
    JsonNode ended =
        server.follow(
            begun,
            step ->
                System.err.printf(
                    "%5d s  %s%n",
                    Duration.ofNanos(System.nanoTime() - began).toSeconds(),
                    Terminal.printable(step)));
    ended.path("warnings").forEach(warning -> System.err.println("Warning: " + message(warning)));
    if (ended.has("error")) {
      System.err.println(message(ended.path("error")));
    }
    return ended;
  }

  private static String message(JsonNode holder) {
    return Terminal.printable(Server.withFlags(holder.path("message").asText()));
  }

  static int statusOf(JsonNode ended) {
    return ended.path("status").asText().equals("SUCCEEDED")
        ? 0
        : Server.statusOf(ended.at("/error/code").asText());
  }
}
