package dev.weir.warehouse.poll;

import static java.util.stream.Collectors.joining;

import dev.weir.runtime.operator.StoreException;
import dev.weir.warehouse.jdbc.Login;
import dev.weir.warehouse.store.MySqlStore;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.streaming.api.functions.source.SourceFunction;
import org.apache.flink.table.data.GenericArrayData;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.data.TimestampData;

/**
 * Emits one row for each read: the time at which it began, and the whole table. It has no state.
 */
@SuppressWarnings("deprecation")
final class Poller implements SourceFunction<RowData> {
  private static final long serialVersionUID = 1L;
  private static final long NAP_MILLIS = 100;

  private final Login login;
  private final String table;
  private final List<String> columns;
  private final Duration interval;
  private volatile boolean cancelled;

  Poller(Login login, String quotedTable, List<String> columns, Duration interval) {
    this.login = login;
    this.table = quotedTable;
    this.columns = List.copyOf(columns);
    this.interval = interval;
  }

  @Override
  public void run(SourceContext<RowData> context) throws InterruptedException {
    String query =
        columns.stream().map(MySqlStore::quote).collect(joining(", ", "SELECT ", " FROM " + table));
    try (Connection connection = login.connect();
        PreparedStatement select = connection.prepareStatement(query)) {
      // Within one transaction, each read would show what the first did.
      connection.setAutoCommit(true);
      while (!cancelled) {
        RowData read =
            GenericRowData.of(TimestampData.fromInstant(Instant.now()), contents(select));
        synchronized (context.getCheckpointLock()) {
          context.collect(read);
        }
        pause();
      }
    } catch (SQLException e) {
      throw new StoreException("Cannot read " + table + " at " + login + ": " + e.getMessage());
    }
  }

  /** A stop with a snapshot cancels a source without interrupting it. */
  private void pause() throws InterruptedException {
    for (long left = interval.toMillis(); left > 0 && !cancelled; left -= NAP_MILLIS) {
      Thread.sleep(Math.min(left, NAP_MILLIS));
    }
  }

  private GenericArrayData contents(PreparedStatement select) throws SQLException {
    List<RowData> rows = new ArrayList<>();
    try (ResultSet result = select.executeQuery()) {
      while (result.next()) {
        GenericRowData row = new GenericRowData(columns.size());
        for (int i = 0; i < columns.size(); i++) {
          row.setField(i, StringData.fromString(result.getString(i + 1)));
        }
        rows.add(row);
      }
    }
    return new GenericArrayData(rows.toArray());
  }

  @Override
  public void cancel() {
    cancelled = true;
  }
}
