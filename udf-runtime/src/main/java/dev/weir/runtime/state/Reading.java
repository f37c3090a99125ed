package dev.weir.runtime.state;

import dev.weir.runtime.flink.Reflected;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;
import org.apache.flink.table.api.TableConfig;
import org.apache.flink.table.api.config.TableConfigOptions;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;

/** One exec node while it is read: its inputs, and what the readers of all kinds ask of it. */
final class Reading {
  private final Reflected node;
  private final List<Rows> inputs;
  private final TableConfig config;
  private final BiConsumer<PlannedOperator, Reflected> found;

  Reading(
      Reflected node,
      List<Rows> inputs,
      TableConfig config,
      BiConsumer<PlannedOperator, Reflected> found) {
    this.node = node;
    this.inputs = inputs;
    this.config = config;
    this.found = found;
  }

  Reflected node() {
    return node;
  }

  Rows input() {
    return inputs.get(0);
  }

  List<Rows> inputs() {
    return inputs;
  }

  /** Begins the operator that this node is. */
  PlannedOperator operator(Kind kind) {
    PlannedOperator operator = new PlannedOperator(kind, inputs);
    found.accept(operator, node);
    return operator.waitingForWatermarksIf(Watermarks.areAwaitedBy(kind, this));
  }

  TableConfig config() {
    return config;
  }

  Formulas formulas() {
    return formulas(input().columns());
  }

  Formulas formulas(List<Term> columns) {
    return new Formulas(columns, zone());
  }

  /**
   * A job that sets no zone runs in UTC on Managed Flink. The planning JVM's zone must not count.
   */
  String zone() {
    String zone = config.get(TableConfigOptions.LOCAL_TIME_ZONE);
    return (zone.equals("default") ? ZoneOffset.UTC : ZoneId.of(zone).normalized()).getId();
  }

  /** One for each input, from a STATE_TTL hint or else from SET. Zero is none. */
  List<Duration> ttls() {
    List<Duration> ttls =
        new ArrayList<>(Collections.nCopies(inputs.size(), config.getIdleStateRetention()));
    if (node.has("stateMetadataList")) {
      for (Reflected state :
          node.optional("stateMetadataList").map(Reflected::list).orElse(List.of())) {
        ttls.set(state.field("stateIndex").number(), state.field("stateTtl").as(Duration.class));
      }
    }
    return ttls;
  }

  List<Term> order(Reflected sortSpec) {
    List<Term> order = new ArrayList<>();
    for (Reflected field : sortSpec.field("fieldSpecs").list()) {
      Term column = input().typed(field.field("fieldIndex").number());
      String way = field.field("isAscendingOrder").isTrue() ? "" : " DESC";
      order.add(Term.of(column.label() + way, column, way, field.field("nullIsLast")));
    }
    return order;
  }

  /** A window, with the time column that it cuts. */
  Term window(Reflected strategy, Rows rows) {
    Reflected spec = strategy.field("window");
    List<String> sizes = new ArrayList<>();
    for (String size : List.of("size", "maxSize", "slide", "step", "gap", "offset")) {
      if (spec.has(size)) {
        spec.optional(size)
            .map(found -> found.as(Duration.class))
            .filter(length -> !length.isZero())
            .ifPresent(
                length ->
                    sizes.add(
                        size + " " + length.toString().substring(2).toLowerCase(Locale.ROOT)));
      }
    }
    boolean attached = strategy.has("windowEnd");
    Term time =
        rows.columns().get(strategy.field(attached ? "windowEnd" : "timeAttributeIndex").number());
    String kind = spec.kind().replace("WindowSpec", "").toLowerCase(Locale.ROOT);
    return Term.of(
        kind + " " + String.join(" ", sizes) + " on " + time.label(),
        kind,
        sizes,
        time,
        attached,
        zoneOf(strategy.field("timeAttributeType").as(LogicalType.class)));
  }

  /** Windows over instants are stored by their local time. */
  String zoneOf(LogicalType time) {
    return Formulas.isInstant(time) ? zone() : "";
  }

  /** The columns, followed by as many more of the given origin as the node's output has. */
  List<Term> padded(List<Term> columns, Term origin) {
    List<Term> all = new ArrayList<>(columns);
    int count = node.call("getOutputType").as(RowType.class).getFieldCount();
    while (all.size() < count) {
      all.add(Term.of(origin.label(), origin, all.size() - columns.size()));
    }
    return all;
  }
}
