package dev.weir.runtime.operator;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Writes items to one table of a store. Implementations are found by {@link ServiceLoader} and
 * chosen by the setting {@code ddb.operator}. Each subtask opens one for each table.
 *
 * <p>Every call is synchronous, and an operator does not retry: its caller does. A write may be
 * repeated, so it must be idempotent. Two writes with the same key are never in progress at once.
 *
 * <p>A value is a {@code String}, {@code Boolean}, {@code Long}, {@code Double}, {@code
 * BigDecimal}, {@code byte[]}, {@code List} or {@code Map} with string keys. Only lists and maps
 * hold nulls.
 */
public interface Operator extends Serializable, AutoCloseable {
  /** Throws {@link StoreException} for what no retry can mend, such as a missing table. */
  void open(OperatorConfig config);

  /**
   * Writes one item. False, or any exception but {@link StoreException}, asks for a retry.
   *
   * @param keys the key attributes, the partition key first
   */
  boolean execute(Map<String, Object> keys, Map<String, Object> values);

  /** Makes earlier writes durable. No row flows on until this has returned after its write. */
  default void flush() {}

  /** The name by which {@code ddb.operator} chooses this implementation. */
  String getType();

  /**
   * Names the key attributes of such items, or throws {@link StoreException} if they cannot fit.
   */
  default List<String> keysOf(ItemShape shape) {
    return shape.fixedKeys().isEmpty()
        ? List.of(shape.attributes().keySet().iterator().next())
        : shape.fixedKeys();
  }

  /**
   * Says why the store could never take this write, without asking it, and without quoting a value.
   * It is called while other writes are in progress, even if the operator is not thread-safe.
   */
  default Optional<String> whyUnwritable(Write write) {
    return Optional.empty();
  }

  /** The most writes that {@link #executeBatch} takes. */
  default int maxBatchSize() {
    return 1;
  }

  /** Whether several threads may write at once. */
  default boolean isThreadSafe() {
    return false;
  }

  /** Makes one attempt at writes whose keys all differ, and returns their outcomes in order. */
  default List<Outcome> executeBatch(List<Write> writes) {
    List<Outcome> outcomes = new ArrayList<>();
    for (Write write : writes) {
      boolean written = execute(write.keys(), write.values());
      outcomes.add(written ? Outcome.WRITTEN : Outcome.failed(getType() + " returned false"));
    }
    flush();
    return outcomes;
  }

  @Override
  default void close() throws Exception {}
}
