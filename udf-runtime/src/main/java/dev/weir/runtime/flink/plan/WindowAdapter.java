package dev.weir.runtime.flink.plan;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.model.Node;
import dev.weir.runtime.model.SortField;
import dev.weir.runtime.model.Window;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.flink.table.types.logical.LogicalType;

/** Reads windows and orders. */
final class WindowAdapter {
  private static final Map<String, Window.Type> TYPES =
      Map.of(
          "TumblingWindowSpec",
          Window.Type.TUMBLING,
          "HoppingWindowSpec",
          Window.Type.HOPPING,
          "CumulativeWindowSpec",
          Window.Type.CUMULATIVE,
          "SessionWindowSpec",
          Window.Type.SESSION,
          "TumblingGroupWindow",
          Window.Type.TUMBLING,
          "SlidingGroupWindow",
          Window.Type.SLIDING,
          "SessionGroupWindow",
          Window.Type.SESSION);
  private static final Map<String, Window.Property> PROPERTIES =
      Map.of(
          "WindowStart",
          Window.Property.START,
          "WindowEnd",
          Window.Property.END,
          "RowtimeAttribute",
          Window.Property.EVENT_TIME,
          "ProctimeAttribute",
          Window.Property.PROCESSING_TIME);

  private WindowAdapter() {}

  /** That of a window table function. */
  static Window of(Reflected strategy) {
    Reflected spec = strategy.field("window");
    Map<String, String> lengths = new LinkedHashMap<>();
    for (String name : List.of("size", "maxSize", "slide", "step", "gap", "offset")) {
      if (spec.has(name)) {
        spec.optional(name)
            .map(found -> found.as(Duration.class))
            .filter(length -> !length.isZero())
            .ifPresent(
                length ->
                    lengths.put(
                        name, length.toString().substring("PT".length()).toLowerCase(Locale.ROOT)));
      }
    }
    boolean attached = strategy.has("windowEnd");
    return new Window(
        requireNonNull(TYPES.get(spec.kind())),
        lengths,
        strategy.field(attached ? "windowEnd" : "timeAttributeIndex").number(),
        attached,
        TypeAdapter.of(strategy.field("timeAttributeType").as(LogicalType.class)),
        spec.has("partitionKeyIndices") ? spec.field("partitionKeyIndices").numbers() : List.of());
  }

  /** That of GROUP BY TUMBLE(...) and its kin. */
  static Window ofGroup(Reflected window, Node input) {
    Map<String, String> lengths = new LinkedHashMap<>();
    Stream.of("size", "slide", "gap")
        .filter(window::has)
        .forEach(name -> lengths.put(name, window.field(name).toString()));
    int time = window.call("timeAttribute").call("getFieldIndex").number();
    return new Window(
        requireNonNull(TYPES.get(window.kind())),
        lengths,
        time,
        false,
        input.types.get(time),
        List.of());
  }

  static List<Window.Property> propertiesOf(Reflected aggregate) {
    return aggregate.field("namedWindowProperties").list().stream()
        .map(named -> requireNonNull(PROPERTIES.get(named.call("getProperty").kind())))
        .collect(toList());
  }

  static List<SortField> orderOf(Reflected sortSpec) {
    return sortSpec.field("fieldSpecs").list().stream()
        .map(
            field ->
                new SortField(
                    field.field("fieldIndex").number(),
                    field.field("isAscendingOrder").isTrue(),
                    field.field("nullIsLast").isTrue()))
        .collect(toList());
  }
}
