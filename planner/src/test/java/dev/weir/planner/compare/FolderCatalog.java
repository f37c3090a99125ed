package dev.weir.planner.compare;

import org.apache.iceberg.hadoop.HadoopCatalog;

/**
 * Hadoop's catalog under a name that a plan accepts. Unlike the runtime JAR, tests have all of
 * Hadoop.
 */
public final class FolderCatalog extends HadoopCatalog {}
