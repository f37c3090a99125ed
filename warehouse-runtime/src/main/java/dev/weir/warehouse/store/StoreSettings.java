package dev.weir.warehouse.store;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.SettingException;
import dev.weir.runtime.operator.StoreException;
import dev.weir.warehouse.jdbc.Login;
import dev.weir.warehouse.rule.StoreKind;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The settings of the stores, which reach them in an {@link OperatorConfig}. */
public final class StoreSettings {
  public static final String TABLE_PREFIX = "dynamodb.table-prefix";
  public static final String SCHEMA = "phoenix.schema";
  public static final List<String> ALL =
      List.of(
          "mysql.url",
          "mysql.username",
          "mysql.password",
          "phoenix.url",
          "phoenix.username",
          "phoenix.password",
          SCHEMA,
          TABLE_PREFIX);

  private StoreSettings() {}

  /** Throws {@link SettingException} if the store lacks a setting. It reaches nothing. */
  public static void check(StoreKind store, OperatorConfig config) {
    if (store != StoreKind.DYNAMODB) {
      loginOf(store, config);
    }
    if (!config.get(SCHEMA).orElse("").matches("\\w{0,64}")) {
      throw new SettingException(SCHEMA + " must be letters, digits and _.");
    }
    if (!config.get(TABLE_PREFIX).orElse("").matches("[\\w.-]{0,100}")) {
      throw new SettingException(TABLE_PREFIX + " must be letters, digits, _, . and -.");
    }
  }

  /** Throws {@link StoreException} if the store is a database that does not let the job in. */
  public static void tryLogin(StoreKind store, OperatorConfig config) {
    if (store != StoreKind.DYNAMODB) {
      Login login = loginOf(store, config);
      try {
        login.connect().close();
      } catch (SQLException e) {
        throw new StoreException("Cannot connect to " + login + ": " + e.getMessage());
      }
    }
  }

  static Login loginOf(StoreKind store, OperatorConfig config) {
    String scheme = "jdbc:" + store + ":";
    String url =
        config
            .get(store + ".url")
            .filter(given -> given.startsWith(scheme))
            .orElseThrow(
                () ->
                    new SettingException(
                        "The store "
                            + store
                            + " needs "
                            + store
                            + ".url, which starts with "
                            + scheme));
    Map<String, String> properties = new HashMap<>();
    if (store == StoreKind.MYSQL) {
      // Long enough for an ALTER TABLE, and still an end to a connection that has gone silent.
      properties.put("socketTimeout", "600000");
    } else {
      // This also holds for a connection that the thin driver opens again by itself.
      properties.put("AutoCommit", "true");
    }
    config.get(store + ".username").ifPresent(user -> properties.put("user", user));
    config.get(store + ".password").ifPresent(password -> properties.put("password", password));
    return new Login(url, properties);
  }
}
