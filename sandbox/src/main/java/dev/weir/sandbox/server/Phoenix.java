package dev.weir.sandbox.server;

import dev.weir.sandbox.client.Tables;
import dev.weir.sandbox.process.Child;
import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.process.JavaCommand;
import dev.weir.sandbox.process.Loopback;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Phoenix on an HBase mini-cluster, behind a query server. */
public final class Phoenix implements AutoCloseable {
  private final int port = Loopback.freePort();
  private final Child cluster;

  public Phoenix(Installation installation, Path folder) throws IOException {
    if (Files.notExists(installation.phoenixClassPath().get(1).getParent())) {
      throw new IOException("Cannot start Phoenix: only a build with -Dweir.phoenix has it.");
    }
    // HBase listens on, and tells its clients, whatever address this machine's name has.
    Path hosts = Files.createDirectories(folder).resolve("hosts");
    Files.writeString(
        hosts, Loopback.HOST + " localhost " + InetAddress.getLocalHost().getHostName() + "\n");
    JavaCommand command =
        new JavaCommand(
                JavaCommand.FLINK_OPENS,
                installation.phoenixClassPath(),
                "dev.weir.sandbox.phoenix.MiniCluster",
                List.of(String.valueOf(port)))
            .withOptions(
                List.of(
                    "-XX:TieredStopAtLevel=1",
                    "-Xmx2g",
                    "-Djdk.net.hosts.file=" + hosts,
                    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
                    "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED"));
    cluster = Child.start("phoenix", command, folder, Map.of());
  }

  public void awaitReady() throws IOException, InterruptedException {
    cluster.awaitPort(port);
  }

  public String url() {
    return "jdbc:phoenix:thin:url=" + Loopback.url(port) + ";serialization=PROTOBUF";
  }

  public Tables tables() {
    return new Tables(url(), "", "");
  }

  @Override
  public void close() {
    cluster.close();
  }
}
