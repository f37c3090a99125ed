package dev.weir.warehouse.route;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.util.function.Predicate;
import org.apache.flink.api.common.functions.RuntimeContext;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.types.Row;

/**
 * The current source table's waiting messages, oldest first. They are entries of a map because
 * RocksDB would read a whole list into memory. An empty queue leaves no state.
 */
final class HeldMessages {
  static final ValueStateDescriptor<Long> HEAD = new ValueStateDescriptor<>("head", Types.LONG);

  private final ValueState<Long> head;
  private final ValueState<Long> tail;
  private final MapState<Long, Row> messages;

  HeldMessages(RuntimeContext context) {
    head = context.getState(HEAD);
    tail = context.getState(new ValueStateDescriptor<>("tail", Types.LONG));
    messages = context.getMapState(new MapStateDescriptor<>("held", Types.LONG, Message.TYPE));
  }

  boolean isEmpty() throws IOException {
    return head.value() == null;
  }

  void add(Row message) throws Exception {
    long place = requireNonNullElse(tail.value(), 0L);
    if (place == 0) {
      head.update(place);
    }
    messages.put(place, message);
    tail.update(place + 1);
  }

  /** Removes messages from the front, for as long as the taker returns true. */
  void release(Predicate<Message> taker) throws Exception {
    long place = requireNonNullElse(head.value(), 0L);
    long end = requireNonNullElse(tail.value(), 0L);
    while (place < end && taker.test(new Message(messages.get(place)))) {
      messages.remove(place++);
    }
    if (place < end) {
      head.update(place);
    } else {
      head.clear();
      tail.clear();
    }
  }
}
