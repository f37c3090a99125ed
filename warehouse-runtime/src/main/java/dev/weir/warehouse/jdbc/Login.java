package dev.weir.warehouse.jdbc;

import java.io.Serializable;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.Map;
import java.util.Properties;
import java.util.ServiceLoader;

/** A database and how to get into it. The password is never part of a URL or of a message. */
public final class Login implements Serializable {
  private static final long serialVersionUID = 1L;

  private final String url;
  private final Properties properties = new Properties();

  public Login(String url, Map<String, String> properties) {
    this.url = url;
    this.properties.putAll(properties);
  }

  /** DriverManager would miss a driver that only the job's class loader has. */
  public Connection connect() throws SQLException {
    for (Driver driver : ServiceLoader.load(Driver.class, Login.class.getClassLoader())) {
      if (driver.acceptsURL(url)) {
        try {
          return driver.connect(url, (Properties) properties.clone());
        } catch (RuntimeException e) {
          // Phoenix's thin driver reports a server that is away like this.
          throw new SQLException(e.getMessage(), "08001", e);
        }
      }
    }
    throw new SQLException("the job has no driver for this URL");
  }

  /** The URL without its options. */
  @Override
  public String toString() {
    return url.replaceFirst("(?s)[?;].*", "");
  }
}
