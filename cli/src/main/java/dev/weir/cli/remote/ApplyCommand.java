package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.cli.project.PipelineFile;
import dev.weir.cli.project.Project;
import dev.weir.cli.remote.RestoreOptions.Choice;
import dev.weir.cli.text.Failure;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.Wire;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code weir apply}. It plans every file, and has every answer, before it changes anything. */
@Command(
    name = "apply",
    description = "Plan pipeline files, and deploy those that have changed.",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      "0:done, or nothing to do",
      "1:a deploy failed",
      "2:a file or a script is wrong",
      "3:state would be lost, or Weir cannot tell"
    },
    footerHeading = RemoteCommand.EXAMPLES,
    footer = {
      "  weir apply -f pipelines/ --dry-run",
      "  weir apply -f pipelines/",
      "  weir apply -f pipelines/clicks.yaml --allow-non-restored-state"
    })
public final class ApplyCommand extends RemoteCommand {
  @Option(
      names = {"-f", "--file"},
      paramLabel = "FILE_OR_FOLDER",
      description = "May be repeated (default: pipelines).")
  private List<Path> places = new ArrayList<>();

  @Option(names = "--dry-run", description = "Show the plans, and save nothing.")
  private boolean dryRun;

  @Option(
      names = "--redeploy",
      description = "Deploy though nothing has changed, as for a new Weir's runtime.")
  private boolean redeploy;

  @Option(names = "--overwrite-drift", description = "Overwrite what was changed outside Weir.")
  private boolean overwriteDrift;

  @Option(names = "--migrate", description = "Consent to migrations of state that are not exact.")
  private boolean migrate;

  @Mixin private RestoreOptions restore = new RestoreOptions();

  private final Map<String, JsonNode> operations = new HashMap<>();

  @Override
  int run(Server server) throws IOException, InterruptedException {
    Choice given = restore.choice().migrating(migrate);
    List<PipelineFile> files = Project.read(places.isEmpty() ? List.of(Project.PIPELINES) : places);
    if (given.type() != null && files.size() > 1) {
      throw Failure.wrongInput(
          "--restore and --snapshot are for one pipeline. Name its file with -f.");
    }
    List<Proposal> proposals = propose(server, files, given);
    if (!json) {
      proposals.forEach(proposal -> System.out.print(proposal.describe()));
    }
    try {
      if (dryRun) {
        return proposals.stream()
                .filter(this::isDue)
                .allMatch(due -> given.applyTo(due.plan()).losesNothing())
            ? 0
            : Failure.STATE_AT_RISK;
      }
      return apply(server, proposals, given);
    } finally {
      print(Map.of("items", proposals.stream().map(this::report).toList()), () -> "");
    }
  }

  private boolean isDue(Proposal proposal) {
    return redeploy || !proposal.isUpToDate();
  }

  private static List<Proposal> propose(Server server, List<PipelineFile> files, Choice given)
      throws IOException, InterruptedException {
    List<Proposal> proposals = new ArrayList<>();
    Set<String> faults = new LinkedHashSet<>();
    for (PipelineFile file : files) {
      try {
        Proposal proposal = Proposal.ask(server, file, given.snapshot());
        proposals.add(proposal);
        faults.addAll(proposal.errors());
      } catch (Failure e) {
        if (e.status() != Failure.WRONG_INPUT) {
          throw e;
        }
        faults.add(String.valueOf(e.getMessage()));
      }
    }
    if (!faults.isEmpty()) {
      throw Failure.wrongInput(String.join("\n", faults));
    }
    return proposals;
  }

  private int apply(Server server, List<Proposal> proposals, Choice given)
      throws InterruptedException {
    if (given.type() != null && proposals.stream().noneMatch(this::isDue)) {
      System.err.println(
          "Nothing is restored, since nothing has changed. Add --redeploy for that.");
    }
    Map<String, Choice> choices = new LinkedHashMap<>();
    proposals.stream()
        .filter(this::isDue)
        .forEach(due -> choices.put(due.name(), choose(due, given)));
    for (Proposal proposal : proposals) {
      Choice choice = choices.remove(proposal.name());
      if (choice != null) {
        int status = deploy(server, proposal, choice);
        if (status != 0) {
          choices.keySet().forEach(name -> System.err.println(name + " is left as it was."));
          return status;
        }
      } else if (!proposal.isSaved()) {
        // As after a rollback, whose bad revision would otherwise stay the one to deploy next.
        System.err.println(
            proposal.name()
                + ": saved as revision "
                + proposal.save(server)
                + ", which needs no deploy.");
      }
    }
    return 0;
  }

  private Choice choose(Proposal due, Choice given) {
    if (due.hasDrifted() && !overwriteDrift) {
      throw new Failure(
          Failure.FAILED,
          "Nothing is changed: "
              + due.name()
              + " was changed outside Weir. Put what should stay into "
              + due.file().path()
              + ", and apply with --overwrite-drift.");
    }
    Plan plan = given.applyTo(due.plan());
    if (given.accepts(plan)) {
      if (given.startsEmpty()) {
        System.err.println(due.name() + " gives up all its state, as --restore says.");
      }
      return given.narrowedTo(due.plan());
    }
    return (json || Choice.isHopeless(plan)
            ? Optional.<Choice>empty()
            : Consent.ask(due.name(), plan, given))
        .orElseThrow(
            () ->
                new Failure(
                    Failure.STATE_AT_RISK,
                    "Nothing is changed. "
                        + due.name()
                        + ": "
                        + plan.summary()
                        + " "
                        + Server.withFlags(plan.recommendation().advice())));
  }

  private int deploy(Server server, Proposal proposal, Choice choice) throws InterruptedException {
    Map<String, Object> request = choice.request();
    request.put("revision", proposal.save(server));
    request.put("overwriteDrift", overwriteDrift && proposal.hasDrifted());
    JsonNode ended = operate(server, proposal.name(), "deploy", request);
    operations.put(proposal.name(), ended);
    System.out.print(json ? "" : Views.outcome(ended));
    return statusOf(ended);
  }

  private JsonNode report(Proposal proposal) {
    ObjectNode report =
        Wire.JSON
            .createObjectNode()
            .put("name", proposal.name())
            .put("file", proposal.file().path().toString());
    proposal.answer().properties().forEach(field -> report.set(field.getKey(), field.getValue()));
    Optional.ofNullable(operations.get(proposal.name()))
        .ifPresent(ended -> report.set("operation", ended));
    return report.without(List.of("resolved", "entityTag"));
  }
}
