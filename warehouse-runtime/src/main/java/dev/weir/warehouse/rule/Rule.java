package dev.weir.warehouse.rule;

import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A row of the configuration table, checked. */
public final class Rule {
  private static final Set<String> ANY_TYPE = Set.of("", "all", "*");
  private static final Set<String> ANY_STORE = Set.of("", "dim");

  private final RuleRow row;
  private Set<Change.Type> types = EnumSet.allOf(Change.Type.class);
  private @Nullable Layout layout;
  private String problem = "";

  /**
   * A wrong row gives a rule too, which claims the records that it may have been meant for.
   *
   * @param stores those that the job has. The first is for a rule that names none
   */
  public Rule(RuleRow row, List<StoreKind> stores) {
    this.row = row;
    try {
      types = typesOf(row.get("source_type"));
      if (row.sourceTable().isEmpty()) {
        throw new BadInput("source_table is empty");
      }
      layout =
          new Layout(
              storeOf(sinkType(), stores),
              row.get("sink_table"),
              row.get("sink_columns"),
              row.get("sink_pk"),
              row.get("sink_extend"));
    } catch (BadInput e) {
      problem =
          String.format(
              "the rule (%s, %s) is wrong: %s",
              BadInput.shown(row.sourceTable()),
              BadInput.shown(row.get("source_type")),
              e.getMessage());
    }
  }

  private static Set<Change.Type> typesOf(String list) {
    if (ANY_TYPE.contains(list.toLowerCase(Locale.ROOT))) {
      return EnumSet.allOf(Change.Type.class);
    }
    Set<Change.Type> types = EnumSet.noneOf(Change.Type.class);
    for (String name : list.split(",", -1)) {
      types.add(
          Stream.of(Change.Type.values())
              .filter(type -> type.name().equalsIgnoreCase(name.strip()))
              .findFirst()
              .orElseThrow(
                  () ->
                      new BadInput(
                          "source_type must be all, or a list of insert, update and delete")));
    }
    return types;
  }

  private static StoreKind storeOf(String name, List<StoreKind> stores) {
    return ANY_STORE.contains(name)
        ? stores.get(0)
        : StoreKind.named(name)
            .filter(stores::contains)
            .orElseThrow(
                () ->
                    new BadInput(
                        "sink_type is "
                            + BadInput.shown(name)
                            + ", but the job's stores are "
                            + stores));
  }

  public RuleRow row() {
    return row;
  }

  /** In lower case. */
  public String sinkType() {
    return row.get("sink_type").toLowerCase(Locale.ROOT);
  }

  public boolean takes(Change change) {
    return row.sourceTable().equals(change.table()) && types.contains(change.type());
  }

  /** Empty for a wrong rule. */
  public Optional<Layout> layout() {
    return Optional.ofNullable(layout);
  }

  /** Why it has no layout. */
  public String problem() {
    return problem;
  }
}
