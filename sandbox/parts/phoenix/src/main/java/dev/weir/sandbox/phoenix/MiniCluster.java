package dev.weir.sandbox.phoenix;

import java.sql.DriverManager;
import java.util.List;
import org.apache.calcite.avatica.remote.LocalService;
import org.apache.calcite.avatica.server.AvaticaProtobufHandler;
import org.apache.calcite.avatica.server.HttpServer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.HBaseTestingUtility;
import org.apache.phoenix.queryserver.server.PhoenixMetaFactoryImpl;
import org.eclipse.jetty.server.ServerConnector;

/** ZooKeeper, HBase on local files, and Phoenix's query server on the port that is its argument. */
public final class MiniCluster {
  private static final String HOST = "127.0.0.1";

  private MiniCluster() {}

  public static void main(String[] args) {
    try {
      start(Integer.parseInt(args[0]));
    } catch (Exception | LinkageError e) {
      // HBase's threads would keep the process alive.
      e.printStackTrace();
      Runtime.getRuntime().halt(1);
    }
  }

  private static void start(int port) throws Exception {
    HBaseTestingUtility hbase = new HBaseTestingUtility();
    Configuration settings = hbase.getConfiguration();
    settings.set("hbase.master.ipc.address", HOST);
    settings.set("hbase.regionserver.ipc.address", HOST);
    settings.setInt("hbase.master.info.port", -1);
    settings.setInt("hbase.regionserver.info.port", -1);
    settings.setBoolean("hbase.unsafe.stream.capability.enforce", false);
    settings.set("hbase.wal.provider", "filesystem");
    int zooKeeper = hbase.startMiniZKCluster().getClientPort();
    hbase.startMiniHBaseCluster();
    String url = "jdbc:phoenix:" + HOST + ":" + zooKeeper;
    // The first connection creates Phoenix's system tables.
    DriverManager.getConnection(url).close();

    PhoenixMetaFactoryImpl phoenix = new PhoenixMetaFactoryImpl();
    phoenix.setConf(settings);
    // The query server's own main class listens on every address.
    new HttpServer(
        port, new AvaticaProtobufHandler(new LocalService(phoenix.create(List.of(url))))) {
      @Override
      protected ServerConnector getServerConnector() {
        ServerConnector connector = super.getServerConnector();
        connector.setHost(HOST);
        return connector;
      }
    }.start();
  }
}
