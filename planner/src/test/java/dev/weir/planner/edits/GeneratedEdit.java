package dev.weir.planner.edits;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * A job, and the same job with one decision made otherwise.
 *
 * @param reference the script whose run over all of the data says what is right
 */
record GeneratedEdit(
    Choices choices, String decision, int option, String before, String after, String reference) {
  /** Empty if it changes nothing, or if what would be right is not defined. */
  static Optional<GeneratedEdit> of(Choices choices, String decision, int option) {
    JobGenerator before = new JobGenerator(choices);
    JobGenerator after = new JobGenerator(choices.with(decision, option));
    // A formula that only a filter reads is an edit of that filter.
    boolean feedsFilter =
        decision.matches(".*(formula of|computed column|side of|column b|shows rank|tags|values).*")
            && after.filters().values().stream()
                .anyMatch(
                    filter ->
                        filter.onEvents()
                            && filter.condition().matches(columnsChangedBy(decision) + " .*"));
    if (before.script().equals(after.script()) || feedsFilter) {
      return Optional.empty();
    }
    String reference = after.script();
    JobGenerator.Filter was = before.filters().get(decision);
    if (was != null
        && was.onEvents()
        && !areDisjoint(was.condition(), after.filters().get(decision).condition())) {
      reference =
          new JobGenerator(choices.with(decision, option), Map.of(decision, was.condition()))
              .script();
    }
    return Optional.of(
        new GeneratedEdit(choices, decision, option, before.script(), after.script(), reference));
  }

  private static String columnsChangedBy(String decision) {
    return decision.endsWith(" k")
        ? "k"
        : decision.endsWith(" g") || decision.endsWith("tags")
            ? "g"
            : decision.endsWith(" f") ? "f" : "[ab]";
  }

  /** Both ask for one value of the same column. */
  static boolean areDisjoint(String one, String other) {
    return !one.equals(other)
        && one.contains(" = ")
        && other.startsWith(one.substring(0, one.indexOf('=') + 1));
  }

  /** Several of one job. Filters are edited more often than they are decided on. */
  static List<GeneratedEdit> of(long seed, int count) {
    Choices choices = new Choices(seed);
    JobGenerator job = new JobGenerator(choices);
    List<String> decisions = new ArrayList<>(choices.asked().keySet());
    choices.asked().keySet().stream()
        .filter(name -> name.endsWith("filter"))
        .forEach(name -> decisions.addAll(Collections.nCopies(3, name)));
    choices.asked().keySet().stream()
        .filter(name -> name.matches(".*(shows|event time|ttl).*"))
        .forEach(decisions::add);
    decisions.addAll(Collections.nCopies(3, "first shows x"));
    Random random = new Random(seed);
    Map<String, GeneratedEdit> edits = new LinkedHashMap<>();
    // What rows are chosen or ordered by is always edited, since no stored type shows such an edit.
    new TreeMap<>(job.filters())
        .forEach(
            (name, filter) ->
                JobGenerator.optionsLike(filter.condition())
                    .forEach(
                        option ->
                            of(choices, name, option)
                                .ifPresent(edit -> edits.put(edit.after(), edit))));
    if (job.script().contains("ORDER BY t")) {
      String time =
          choices.asked().keySet().stream()
              .filter(name -> name.endsWith("event time"))
              .findFirst()
              .orElseThrow();
      of(choices, time, choices.asked().get(time).taken() + 1)
          .ifPresent(edit -> edits.put(edit.after(), edit));
    }
    for (int tries = 0; edits.size() < count && tries < 20 * count; tries++) {
      String decision = decisions.get(random.nextInt(decisions.size()));
      int options = choices.asked().get(decision).options();
      int option =
          random.nextBoolean()
              ? random.nextInt(options)
              : (choices.asked().get(decision).taken() + 1) % options;
      of(choices, decision, option).ifPresent(edit -> edits.putIfAbsent(edit.after(), edit));
    }
    return List.copyOf(edits.values());
  }

  /** The same edit of the simplest job that is found for which the test still holds. */
  GeneratedEdit shrink(Predicate<GeneratedEdit> fails) {
    GeneratedEdit smallest = this;
    Set<String> tried = new HashSet<>(Set.of(decision));
    for (Optional<String> next = untried(tried); next.isPresent(); next = smallest.untried(tried)) {
      String before = smallest.before();
      smallest =
          of(smallest.choices().with(next.get(), 0), decision, option)
              .filter(simpler -> simpler.before().equals(before) || fails.test(simpler))
              .orElse(smallest);
    }
    return smallest;
  }

  private Optional<String> untried(Set<String> tried) {
    return choices.asked().entrySet().stream()
        .filter(point -> point.getValue().taken() != 0)
        .map(Map.Entry::getKey)
        .filter(tried::add)
        .findFirst();
  }

  @Override
  public String toString() {
    return choices + ", with '" + decision + "' set to " + option;
  }
}
