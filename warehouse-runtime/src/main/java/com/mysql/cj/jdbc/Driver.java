package com.mysql.cj.jdbc;

import java.sql.Connection;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Properties;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Weir's own class, under the name that Debezium links to. It hands each call to MariaDB's driver.
 */
public class Driver implements java.sql.Driver {
  private static final String SCHEME = "jdbc:mysql:";

  private final java.sql.Driver mariaDb = new org.mariadb.jdbc.Driver();

  @Override
  public @Nullable Connection connect(String url, Properties properties) throws SQLException {
    return acceptsURL(url) ? mariaDb.connect(translated(url), properties) : null;
  }

  @Override
  public boolean acceptsURL(String url) {
    return url.startsWith(SCHEME);
  }

  @Override
  public DriverPropertyInfo[] getPropertyInfo(String url, Properties properties)
      throws SQLException {
    return mariaDb.getPropertyInfo(translated(url), properties);
  }

  private static String translated(String url) {
    return url.replaceFirst(SCHEME, "jdbc:mariadb:");
  }

  @Override
  public int getMajorVersion() {
    return mariaDb.getMajorVersion();
  }

  @Override
  public int getMinorVersion() {
    return mariaDb.getMinorVersion();
  }

  @Override
  public boolean jdbcCompliant() {
    return mariaDb.jdbcCompliant();
  }

  @Override
  public Logger getParentLogger() throws SQLFeatureNotSupportedException {
    return mariaDb.getParentLogger();
  }
}
