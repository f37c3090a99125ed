package dev.weir.cli.remote;

import static java.util.Objects.requireNonNullElse;

import dev.weir.cli.remote.RestoreOptions.Choice;
import dev.weir.planner.protocol.Plan;
import java.io.Console;
import java.util.Optional;

/** Asks before state is lost. */
final class Consent {
  private Consent() {}

  /** Empty if there is no terminal to ask on, or the answer is no. */
  static Optional<Choice> ask(String pipeline, Plan plan, Choice given) {
    Console console = System.console();
    if (console == null) {
      return Optional.empty();
    }
    boolean loses = !plan.losses().isEmpty();
    boolean offers = plan.migration() != null;
    if (!plan.unsafeTableChanges().isEmpty()) {
      console.printf("%s starts only if its real Iceberg tables fit the new script.%n", pipeline);
    }
    console.printf("%s %s state. Type%n", pipeline, loses ? "would lose" : "may lose");
    if (offers) {
      console.printf(
          "  migrate  to migrate what can be, though not exactly%s%n",
          plan.migrating().losses().isEmpty() ? "" : ", and give up the rest");
    }
    console.printf(
        "  restore  %s%n",
        loses
            ? "to keep what the plan keeps, and give up the rest"
            : "if you know the state to be right");
    console.printf("  empty    to give up all state, and start from the sources%n");
    String answer = console.readLine("or anything else to change nothing: ");
    return switch (answer == null ? "" : answer.strip()) {
      case "migrate" ->
          Optional.of(restoring(plan.migrating(), given).migrating(true)).filter(unused -> offers);
      case "restore" -> Optional.of(restoring(plan, given));
      case "empty" ->
          Optional.of(
              new Choice(RestoreOptions.Type.SKIP_RESTORE_FROM_SNAPSHOT, null, false, false));
      default -> Optional.empty();
    };
  }

  private static Choice restoring(Plan plan, Choice given) {
    return new Choice(
        requireNonNullElse(given.type(), RestoreOptions.Type.RESTORE_FROM_LATEST_SNAPSHOT),
        given.snapshot(),
        !plan.losses().isEmpty() || !plan.unsafeTableChanges().isEmpty(),
        given.migrate());
  }
}
