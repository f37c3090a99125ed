package dev.weir.warehouse.sink;

import dev.weir.runtime.gate.WriteQueue;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.StoreException;
import dev.weir.runtime.operator.Write;
import dev.weir.runtime.write.TableWriter;
import dev.weir.warehouse.rule.Action;
import dev.weir.warehouse.rule.Layout;
import dev.weir.warehouse.rule.StoreKind;
import dev.weir.warehouse.store.Store;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.connector.sink2.SinkWriter;
import org.apache.flink.api.connector.sink2.WriterInitContext;
import org.apache.flink.table.data.RowData;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.interceptor.Context;

/** Carries out one subtask's orders. It has a queue for each layout that it has seen. */
final class DimensionWriter implements SinkWriter<RowData> {
  private final List<StoreKind> stores;
  private final OperatorConfig config;
  private final WriterInitContext context;
  private final Map<String, OpenTable> tables = new HashMap<>();

  DimensionWriter(List<StoreKind> stores, OperatorConfig config, WriterInitContext context) {
    this.stores = stores;
    this.config = config;
    this.context = context;
  }

  @Override
  public void write(RowData row, Context unused) throws IOException, InterruptedException {
    Order order = new Order(row);
    Action action = order.action();
    OpenTable table = tables.computeIfAbsent(order.target(), target -> new OpenTable());
    if (action == Action.CREATE || action == Action.DROP) {
      table.drain();
      table.close();
    }
    if (action == Action.DROP) {
      Store.of(order.layout(stores)).drop(config);
      return;
    }
    Feed feed = table.feedFor(order);
    if (action != Action.CREATE) {
      Write write =
          action == Action.DELETE
              ? feed.layout.deletionOf(order.values())
              : feed.layout.upsertOf(order.values());
      WriteQueue.inSink(() -> feed.queue.add(write, write.approximateBytes()));
    }
  }

  @Override
  public void flush(boolean endOfInput) throws IOException, InterruptedException {
    for (OpenTable table : tables.values()) {
      table.drain();
    }
  }

  @Override
  public void close() {
    tables.values().forEach(OpenTable::close);
  }

  /** Several rules may fill one table, each with its own columns. */
  private final class OpenTable {
    private final Map<List<String>, Feed> feeds = new HashMap<>();
    private @Nullable Feed current;

    /** Only one feed has writes under way, which keeps those to one key in order. */
    Feed feedFor(Order order) throws IOException, InterruptedException {
      Feed feed = feeds.get(order.description());
      if (feed == null || feed != current) {
        drain();
        feed = feeds.computeIfAbsent(order.description(), unused -> new Feed(order.layout(stores)));
        current = feed;
      }
      return feed;
    }

    void drain() throws IOException, InterruptedException {
      if (current != null) {
        WriteQueue.inSink(current.queue::drain);
      }
    }

    void close() {
      feeds.values().forEach(feed -> feed.queue.close());
      feeds.clear();
      current = null;
    }
  }

  private final class Feed {
    private final Layout layout;
    private final WriteQueue queue;

    Feed(Layout layout) {
      this.layout = layout;
      OperatorConfig named = config.with(OperatorConfig.TABLE, layout.table());
      queue =
          new WriteQueue(
              new TableWriter(Store.of(layout), named, context.metricGroup()),
              layout.keys(),
              named,
              context.getMailboxExecutor(),
              (write, outcome) -> {
                throw new StoreException(
                    String.format(
                        "Cannot write %s to the table %s: %s. Change the table or its rule.",
                        write, layout.table(), outcome.cause()));
              });
    }
  }
}
