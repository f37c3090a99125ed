package dev.weir.sandbox.server;

import dev.weir.sandbox.process.Child;
import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.process.JavaCommand;
import dev.weir.sandbox.process.Loopback;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** S3Proxy, keeping its objects in memory. */
public final class S3Server implements AutoCloseable {
  private final int port = Loopback.freePort();
  private final Child proxy;

  public S3Server(Installation installation, Path folder) throws IOException {
    Files.writeString(
        Files.createDirectories(folder).resolve("s3proxy.properties"),
        """
        s3proxy.endpoint=%s
        s3proxy.authorization=none
        s3proxy.ignore-unknown-headers=true
        jclouds.provider=transient
        jclouds.identity=sandbox
        jclouds.credential=sandbox
        """
            .formatted(url()));
    // Without a configuration, its logger dumps every byte of every request.
    Files.writeString(
        folder.resolve("logback.xml"),
        """
        <configuration>
          <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
            <encoder><pattern>%d %p %m%n</pattern></encoder>
          </appender>
          <root level="WARN"><appender-ref ref="console"/></root>
        </configuration>
        """);
    JavaCommand command =
        new JavaCommand(
                JavaCommand.LIGHT,
                installation.s3ClassPath(),
                "org.gaul.s3proxy.Main",
                List.of("--properties", "s3proxy.properties"))
            .withOptions(List.of("-Xmx4g", "-Dlogback.configurationFile=logback.xml"));
    proxy = Child.start("s3proxy", command, folder, Map.of());
  }

  public void awaitReady() throws IOException, InterruptedException {
    proxy.awaitPort(port);
  }

  public URI url() {
    return Loopback.url(port);
  }

  @Override
  public void close() {
    proxy.close();
  }
}
