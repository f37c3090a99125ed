package dev.weir.warehouse.route;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toList;

import dev.weir.warehouse.rule.Action;
import dev.weir.warehouse.rule.BadInput;
import dev.weir.warehouse.rule.Change;
import dev.weir.warehouse.rule.Layout;
import dev.weir.warehouse.rule.Rule;
import dev.weir.warehouse.rule.RuleRow;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.flink.api.common.TaskInfo;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.BroadcastState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.metrics.Counter;
import org.apache.flink.runtime.state.KeyGroupRangeAssignment;
import org.apache.flink.streaming.api.functions.co.KeyedBroadcastProcessFunction;
import org.apache.flink.types.Row;
import org.apache.flink.util.Collector;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.core.interceptor.Context;

/**
 * Applies the broadcast rules to the messages, which are keyed by their source table. A message
 * waits in state while the rules are in doubt. One that no rule takes is let go only after a read
 * of the rules that began later than it arrived.
 */
final class Router
    extends KeyedBroadcastProcessFunction<
        String, Row, Tuple3<Router.News, Long, List<String>>, Row> {
  /** What the rows in a broadcast are. Those of a READ are all there were at its time. */
  enum News {
    ADDED,
    REMOVED,
    READ
  }

  static final MapStateDescriptor<String, List<String>> RULES =
      new MapStateDescriptor<>("rules", Types.STRING, Types.LIST(Types.STRING));

  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(Router.class);
  private static final String FOLLOWED = "followed";
  private static final String CONFIRMED = "confirmed";

  private final Settings settings;
  private transient @Nullable HeldMessages held;
  private transient @Nullable Counter skipped;
  private transient @Nullable RuleBook book;
  private transient @Nullable List<Rule> rules;
  private transient long started;

  Router(Settings settings) {
    this.settings = settings;
  }

  @Override
  public void open(OpenContext context) {
    started = System.currentTimeMillis();
    held = new HeldMessages(getRuntimeContext());
    skipped =
        getRuntimeContext()
            .getMetricGroup()
            .addGroup("kinesisanalytics")
            .counter("dimensionSkipped");
  }

  @Override
  public void processElement(Row row, ReadOnlyContext context, Collector<Row> out)
      throws Exception {
    Message message = new Message(row);
    Optional<Change> change = changeIn(message, out);
    HeldMessages queue = requireNonNull(held);
    // None overtakes an earlier one of its table.
    if (change.isPresent()
        && !(book != null
            && book.isTrusted()
            && queue.isEmpty()
            && route(change.get(), message, out))) {
      queue.add(row);
    }
  }

  /** Empty if the message is dealt with, whatever the rules are. */
  private Optional<Change> changeIn(Message message, Collector<Row> out) {
    try {
      Optional<Change> change =
          Change.parse(message.payload())
              .filter(found -> found.database().equals(settings.database()));
      if (change.isEmpty()) {
        requireNonNull(skipped).inc();
      }
      return change;
    } catch (BadInput e) {
      out.collect(Routed.ofBadMessage(requireNonNull(e.getMessage()), message));
      return Optional.empty();
    }
  }

  /** Returns whether any rule took it. */
  private boolean route(Change change, Message message, Collector<Row> out) {
    List<Rule> takers =
        requireNonNull(rules).stream().filter(rule -> rule.takes(change)).collect(toList());
    takers.forEach(rule -> rowsOf(change, message, rule).forEach(out::collect));
    return !takers.isEmpty();
  }

  private static List<Row> rowsOf(Change change, Message message, Rule rule) {
    if (rule.layout().isEmpty()) {
      return List.of(Routed.ofBadMessage(rule.problem(), message));
    }
    Layout layout = rule.layout().get();
    try {
      return change.writesTo(layout).stream()
          .map(write -> Routed.ofWrite(write, layout))
          .collect(toList());
    } catch (BadInput e) {
      return List.of(
          Routed.ofBadMessage(layout.table() + " cannot hold the row: " + e.getMessage(), message));
    }
  }

  @Override
  public void processBroadcastElement(
      Tuple3<News, Long, List<String>> news, Context context, Collector<Row> out) throws Exception {
    BroadcastState<String, List<String>> state = context.getBroadcastState(RULES);
    if (book == null) {
      book =
          new RuleBook(
              started,
              requireNonNullElse(state.get(FOLLOWED), List.of()),
              requireNonNullElse(state.get(CONFIRMED), List.of()));
    }
    Set<String> before = book.confirmed();
    if (news.f0 != News.READ) {
      news.f2.forEach(news.f0 == News.ADDED ? book::add : book::remove);
    } else if (book.check(news.f1, news.f2)) {
      if (rules == null || !before.equals(book.confirmed())) {
        rules = settings.rulesOf(book.confirmed());
        announce(before, book.confirmed(), out);
      }
      context.applyToKeyedState(
          HeldMessages.HEAD,
          (table, head) -> requireNonNull(held).release(message -> settle(message, news.f1, out)));
    }
    state.put(FOLLOWED, new ArrayList<>(book.followed()));
    state.put(CONFIRMED, new ArrayList<>(book.confirmed()));
  }

  /** Returns whether the held message is dealt with. */
  private boolean settle(Message message, long readAt, Collector<Row> out) {
    if (changeIn(message, out).map(change -> route(change, message, out)).orElse(true)) {
      return true;
    }
    boolean unwanted = message.arrival() + RuleBook.SKEW_MILLIS <= readAt;
    requireNonNull(skipped).inc(unwanted ? 1 : 0);
    return unwanted;
  }

  private void announce(Set<String> before, Set<String> now, Collector<Row> out) {
    List<RuleRow> present = now.stream().map(RuleRow::parse).collect(toList());
    for (Rule gone : ownRules(before, now)) {
      if (present.stream().noneMatch(gone.row()::livesOnIn)) {
        gone.layout().ifPresent(layout -> out.collect(Routed.ofTable(Action.DROP, layout)));
      }
    }
    for (Rule added : ownRules(now, before)) {
      if (added.layout().isPresent()) {
        out.collect(Routed.ofTable(Action.CREATE, added.layout().get()));
      } else {
        LOG.warn("Its records go to the dead letters, because {}", added.problem());
        out.collect(Routed.ofBadRule(added));
      }
    }
  }

  /** A rule belongs to the subtask that has its records, so that a drop stays behind them. */
  private List<Rule> ownRules(Set<String> rows, Set<String> except) {
    TaskInfo task = getRuntimeContext().getTaskInfo();
    return settings
        .rulesOf(rows.stream().filter(row -> !except.contains(row)).collect(toList()))
        .stream()
        .filter(
            rule ->
                task.getIndexOfThisSubtask()
                    == KeyGroupRangeAssignment.assignKeyToParallelOperator(
                        rule.row().sourceTable(),
                        task.getMaxNumberOfParallelSubtasks(),
                        task.getNumberOfParallelSubtasks()))
        .collect(toList());
  }
}
