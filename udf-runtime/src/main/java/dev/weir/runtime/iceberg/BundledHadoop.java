package dev.weir.runtime.iceberg;

import org.apache.hadoop.conf.Configuration;

/**
 * Takes the place of Flink's {@code HadoopUtils} in Iceberg's classes when the JAR is shaded.
 * Flink's own class is loaded by the cluster's class loader, which cannot see the Hadoop in this
 * JAR, so {@code CREATE CATALOG} would fail on Managed Flink.
 */
public final class BundledHadoop {
  private BundledHadoop() {}

  /** Reads core-site.xml if the class path has one, as on EMR. */
  public static Configuration getHadoopConfiguration(
      org.apache.flink.configuration.Configuration flink) {
    return new Configuration();
  }
}
