package dev.weir.cli.project;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.weir.cli.text.Failure;
import dev.weir.template.BundledTemplates;
import dev.weir.template.TemplateFolder;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code weir init}. */
@Command(
    name = "init",
    description = "Write a starter template, its test case and a pipeline file.",
    footerHeading = "%nExamples:%n",
    footer = {"  weir init", "  weir init order-totals"})
public final class InitCommand implements Callable<Integer> {
  @Parameters(
      arity = "0..1",
      paramLabel = "NAME",
      description = "Of the pipeline and its template (default: event-counts).")
  private String name = "event-counts";

  @Override
  public Integer call() throws IOException {
    if (!Project.isName(name)) {
      throw Failure.wrongInput("The name " + Project.NAME_RULE);
    }
    if (BundledTemplates.folders().containsKey(name)) {
      throw Failure.wrongInput("A bundled template is named " + name + ". Choose another name.");
    }
    Map<String, Path> files = new LinkedHashMap<>();
    Stream.of(TemplateFolder.SQL, "template.yaml", TemplateFolder.CASES)
        .forEach(file -> files.put(file, Project.TEMPLATES.resolve(name).resolve(file)));
    files.put("pipeline.yaml", Project.PIPELINES.resolve(name + ".yaml"));
    for (Path target : files.values()) {
      if (Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
        throw Failure.wrongInput(target + " exists, so nothing is written. Choose another name.");
      }
    }
    for (Map.Entry<String, Path> file : files.entrySet()) {
      try (InputStream in = InitCommand.class.getResourceAsStream("starter/" + file.getKey())) {
        String text = new String(requireNonNull(in).readAllBytes(), UTF_8);
        Files.createDirectories(file.getValue().getParent());
        Files.writeString(
            file.getValue(), text.replace("NAME", name), StandardOpenOption.CREATE_NEW);
        System.out.println(file.getValue());
      }
    }
    System.err.println("Next: weir test, then weir apply.");
    return 0;
  }
}
