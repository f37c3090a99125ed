package dev.weir.server.operation;

import static java.util.Objects.requireNonNull;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.support.GeneratedKeyHolder;
import org.springframework.jdbc.support.KeyHolder;
import org.springframework.stereotype.Repository;
import tools.jackson.databind.json.JsonMapper;

/** The operations' tables. */
@Repository
class OperationStore {
  enum EventKind {
    STEP,
    WARNING
  }

  private final JdbcClient database;
  private final JsonMapper json;

  OperationStore(JdbcClient database, JsonMapper json) {
    this.database = database;
    this.json = json;
  }

  long begin(String pipeline, Operation.Type type, Object request) {
    KeyHolder key = new GeneratedKeyHolder();
    database
        .sql(
            "INSERT INTO operation (pipeline, holds, type, status, request, created_at) VALUES (?, ?, ?, 'RUNNING', ?, CURRENT_TIMESTAMP)")
        .params(pipeline, pipeline, type.name(), json.writeValueAsString(request))
        .update(key, "id");
    return requireNonNull(key.getKey()).longValue();
  }

  void addEvent(long id, EventKind kind, String message) {
    database
        .sql(
            "INSERT INTO operation_event (operation, kind, message, created_at) VALUES (?, ?, ?, CURRENT_TIMESTAMP)")
        .params(id, kind.name(), message)
        .update();
  }

  /** Returns false if it had ended already. */
  boolean end(long id, Operation.Status status, Operation.@Nullable Failure failure) {
    return database
            .sql(
                "UPDATE operation SET status = ?, holds = NULL, ended_at = CURRENT_TIMESTAMP, error_code = ?, error = ? WHERE id = ? AND status = 'RUNNING'")
            .params(
                Arrays.asList(
                    status.name(),
                    failure == null ? null : failure.code(),
                    failure == null ? null : failure.message(),
                    id))
            .update()
        == 1;
  }

  Optional<Operation> find(long id) {
    return database
        .sql("SELECT * FROM operation WHERE id = ?")
        .param(id)
        .query(this::toOperation)
        .optional();
  }

  Optional<Operation> runningOn(String pipeline) {
    return database
        .sql("SELECT * FROM operation WHERE holds = ?")
        .param(pipeline)
        .query(this::toOperation)
        .optional();
  }

  List<Operation> running() {
    return database
        .sql("SELECT * FROM operation WHERE holds IS NOT NULL")
        .query(this::toOperation)
        .list();
  }

  List<Operation> of(String pipeline) {
    return database
        .sql("SELECT * FROM operation WHERE pipeline = ? ORDER BY id DESC")
        .param(pipeline)
        .query(this::toOperation)
        .list();
  }

  private Operation toOperation(ResultSet row, int index) throws SQLException {
    long id = row.getLong("id");
    String code = row.getString("error_code");
    return new Operation(
        id,
        row.getString("pipeline"),
        Operation.Type.valueOf(row.getString("type")),
        Operation.Status.valueOf(row.getString("status")),
        json.readTree(row.getString("request")),
        time(row, "created_at"),
        row.getObject("ended_at") == null ? null : time(row, "ended_at"),
        events(id, EventKind.STEP),
        events(id, EventKind.WARNING),
        code == null ? null : new Operation.Failure(code, row.getString("error")));
  }

  private List<Operation.Event> events(long id, EventKind kind) {
    return database
        .sql("SELECT * FROM operation_event WHERE operation = ? AND kind = ? ORDER BY id")
        .params(id, kind.name())
        .query(
            (row, index) -> new Operation.Event(time(row, "created_at"), row.getString("message")))
        .list();
  }

  private static Instant time(ResultSet row, String column) throws SQLException {
    return row.getObject(column, OffsetDateTime.class).toInstant();
  }
}
