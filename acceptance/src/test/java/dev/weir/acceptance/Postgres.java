package dev.weir.acceptance;

import com.github.dockerjava.api.model.ExposedPort;
import com.github.dockerjava.api.model.PortBinding;
import com.github.dockerjava.api.model.Ports;
import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.process.Loopback;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.time.Duration;
import java.util.UUID;
import org.testcontainers.postgresql.PostgreSQLContainer;

/** A real PostgreSQL on loopback: embedded, or in Docker with {@code -Dweir.postgres=docker}. */
final class Postgres {
  static final String PASSWORD = UUID.randomUUID().toString();

  private Postgres() {}

  /** Returns its port. It stops with the sandbox. */
  static int start(Sandbox sandbox) throws IOException {
    int port = Loopback.freePort();
    if ("docker".equals(System.getProperty("weir.postgres"))) {
      sandbox
          .own(new PostgreSQLContainer("postgres:17-alpine"))
          .withDatabaseName("postgres")
          .withUsername("postgres")
          .withPassword(PASSWORD)
          .withCreateContainerCmdModifier(
              create ->
                  create
                      .getHostConfig()
                      .withPortBindings(
                          new PortBinding(
                              Ports.Binding.bindIpAndPort("127.0.0.1", port),
                              ExposedPort.tcp(5432))))
          .start();
    } else {
      sandbox.own(
          EmbeddedPostgres.builder()
              .setPort(port)
              .setServerConfig("listen_addresses", "127.0.0.1")
              .setPGStartupWait(Duration.ofMinutes(1))
              .start());
    }
    return port;
  }
}
