package dev.weir.runtime.state;

import dev.weir.runtime.flink.RecordingPlanner;
import dev.weir.runtime.flink.Reflected;
import dev.weir.sql.Statement;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.flink.table.api.TableEnvironment;

/**
 * Finds the OPTIONS hint of a source or a sink. Flink gives its options to the connector, but not
 * to the table in the plan, so they are in no id. Of several such hints, Flink takes the first.
 */
public final class OptionHints {
  private static final Pattern DESCRIBED = Pattern.compile("(?i)\\[OPTIONS options:");

  private final Reflected planner;

  OptionHints(TableEnvironment tables) {
    planner = RecordingPlanner.behind(tables);
  }

  public Map<String, String> ofTarget(Statement insert) {
    return mayHaveOne(insert)
        ? hintsIn(parse(insert).call("getTableHints")).findFirst().orElse(Map.of())
        : Map.of();
  }

  /**
   * A scan keeps its hint only as a description, in which values are not quoted. So that text only
   * chooses among the hints that Flink's parser finds in the statements. Empty if none fits.
   */
  public Optional<Map<String, String>> ofSource(
      PlannedOperator source, List<Statement> statements) {
    Matcher hint = DESCRIBED.matcher(source.description());
    if (!hint.find()) {
      return Optional.of(Map.of());
    }
    return statements.stream()
        .filter(OptionHints::mayHaveOne)
        .flatMap(statement -> hintsIn(parse(statement)))
        .filter(options -> source.description().startsWith(options + "]", hint.end()))
        .findFirst();
  }

  private static boolean mayHaveOne(Statement statement) {
    return statement.text().contains("/*+");
  }

  private Reflected parse(Statement statement) {
    return RecordingPlanner.syntaxOf(planner, statement.text());
  }

  private static Stream<Map<String, String>> hintsIn(Reflected node) {
    if (node.is("SqlHint")) {
      Map<String, String> options = new LinkedHashMap<>();
      node.call("getOptionKVPairs")
          .entries()
          .forEach((key, value) -> options.put(key, value.toString()));
      return node.call("getName").toString().equalsIgnoreCase("OPTIONS")
          ? Stream.of(options)
          : Stream.empty();
    }
    if (!node.is("SqlCall") && !node.is("SqlNodeList")) {
      return Stream.empty();
    }
    List<?> parts = (node.is("SqlCall") ? node.call("getOperandList") : node).as(List.class);
    return parts.stream().flatMap(Stream::ofNullable).flatMap(part -> hintsIn(new Reflected(part)));
  }
}
