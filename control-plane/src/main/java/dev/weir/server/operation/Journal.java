package dev.weir.server.operation;

import dev.weir.server.database.Database;
import dev.weir.server.replica.Replica;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** The journals of running operations. Only an operation's owner can write to its journal. */
@Component
class Journal {
  private static final String OWNED =
      "SELECT id FROM operation WHERE id = ? AND owner = ? AND status = 'RUNNING'";

  private final Database database;
  private final Replica replica;

  Journal(Database database, Replica replica) {
    this.database = database;
    this.replica = replica;
  }

  <T> Optional<T> read(long id, String name, Class<T> type) {
    return database
        .sql("SELECT content FROM journal WHERE operation = ? AND name = ?", id, name)
        .query(String.class)
        .optional()
        .map(text -> database.fromJson(text, type));
  }

  /** A null value erases the entry. */
  void write(long id, String name, @Nullable Object value) {
    asOwner(
        id,
        () -> {
          database.sql("DELETE FROM journal WHERE operation = ? AND name = ?", id, name).update();
          if (value != null) {
            database
                .sql(
                    "INSERT INTO journal (operation, name, content) VALUES (?, ?, ?)",
                    id,
                    name,
                    database.toJson(value))
                .update();
          }
        });
  }

  /** False once the operation has ended, or another replica has taken it. */
  boolean owns(long id) {
    return finds(OWNED, id);
  }

  /**
   * Throws {@link CancellationException} for any other. The lock keeps the operation from being
   * taken over or ended during the write.
   */
  void asOwner(long id, Runnable write) {
    database.inTransaction(
        () -> {
          if (!finds(OWNED + " FOR UPDATE", id)) {
            throw new CancellationException();
          }
          write.run();
          return id;
        });
  }

  private boolean finds(String query, long id) {
    return database.sql(query, id, replica.id()).query(Long.class).optional().isPresent();
  }
}
