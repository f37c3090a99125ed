package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the README and Getting started show. {@link CommandIT} runs the demo. */
@Order(Shared.MODELS)
class ManualIT {
  @TempDir Path folder;

  /** {@link JourneyIT} does the same with real jobs. */
  @Test
  void gettingStartedRunsAsItStands() throws Exception {
    Stream.of("event-counts", "my-clicks").forEach(Shared.SANDBOX.managedFlink()::runModelFor);
    Shell shell = new Shell(folder, Map.of());
    shell.write(".weir/sandbox.env", Files.readString(Shared.STACK.environmentFile()));

    Manual.getStarted(shell);

    Shared.WEIR.expect("SUCCEEDED", new Model("my-clicks").operations().get(0));
    assertThat(Shared.SANDBOX.items().scan("clicks"))
        .anyMatch(item -> item.get("fingerprint").s().equals("ada"));
  }

  @Test
  void theReadmeShowsARealPlan() throws Exception {
    String[] shown = Manual.blocks("README.md", "console").get(0).split("\n", 2);

    Shell.Result result =
        new Shell(folder, Map.of("CHECKOUT", Unpacked.CHECKOUT.toString()))
            .bash("cd \"$CHECKOUT\"; " + shown[0].substring(2));

    assertThat(result.expect(0).out()).startsWith(shown[1].replaceFirst("\\.\\.\\.\n$", ""));
  }

  @Test
  void theReadmesSqlWritesTheClickAndPassesItOn() throws Exception {
    String columns =
        "anonymous_id STRING, user_id STRING, clid_params MAP<STRING, STRING>, utm_params MAP<STRING, STRING>";
    String tables =
        "CREATE TABLE raw_events (%s) WITH ('connector' = 'datagen'); CREATE TABLE processed_events (%1$s, d STRING) WITH ('connector' = 'print');"
            .formatted(columns);
    Shared.put(
        "/templates/readme",
        Map.of(
            "sql",
            tables + Manual.blocks("README.md", "sql").get(0),
            "properties",
            Map.of("ddb.table.name", "clicks")));
    Map<String, Object> click =
        Map.of("anonymous_id", "fp", "clid_params", Map.of("gclid", "g", "gclid_timestamp", "1"));

    JsonNode preview =
        Shared.send(
                "POST",
                "/templates/readme/preview",
                Map.of("inputs", Map.of("raw_events", List.of(click))))
            .orThrow();

    assertThat(preview.at("/dynamodb/clicks/0/click_id").asText()).isEqualTo("g");
    assertThat(preview.at("/sinks/processed_events/rows/0/d").asText()).isEqualTo("fp");
  }

  @Test
  void eachLinkLeadsToAPageAndAHeading() throws IOException {
    List<String> dead = new ArrayList<>();
    try (Stream<Path> docs = Files.list(Unpacked.CHECKOUT.resolve("docs"))) {
      for (Path page :
          Stream.concat(Stream.of(Unpacked.CHECKOUT.resolve("README.md")), docs)
              .filter(path -> path.toString().endsWith(".md"))
              .toList()) {
        Matcher link =
            Pattern.compile("]\\((?!https:)([^)#]*)#?([^)]*)\\)").matcher(Files.readString(page));
        while (link.find()) {
          Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
          if (Files.notExists(target)
              || !(link.group(2).isEmpty() || anchors(target).contains(link.group(2)))) {
            dead.add(page.getFileName() + " " + link.group());
          }
        }
      }
    }
    assertThat(dead).isEmpty();
  }

  private static List<String> anchors(Path page) throws IOException {
    return Files.readAllLines(page).stream()
        .filter(line -> line.matches("#+ .*"))
        .map(
            line -> line.replaceAll("^#+ |[^\\w -]", "").replace(' ', '-').toLowerCase(Locale.ROOT))
        .toList();
  }
}
