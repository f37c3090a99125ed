package dev.weir.planner.offline;

import static java.util.Objects.requireNonNull;

import dev.weir.sql.SqlException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.flink.table.catalog.CatalogFunction;
import org.apache.flink.table.catalog.FunctionLanguage;
import org.apache.flink.table.functions.UserDefinedFunction;

/** Refuses what would load code that the job does not have, or run a class that is no function. */
final class ClassLoadingGuard {
  private static final List<String> CLASS_OPTIONS =
      List.of(
          "catalog-impl",
          "io-impl",
          "lock-impl",
          "metrics-reporter-impl",
          "client.factory",
          "client.credentials-provider");

  private static final String WITHOUT_LIBRARIES =
      "org\\.apache\\.iceberg\\.(hadoop|hive|gcp|azure|aliyun)\\..*";

  private ClassLoadingGuard() {}

  /** Flink makes an instance of the class before it looks at what kind of class that is. */
  static void checkFunction(CatalogFunction function) {
    if (function.getFunctionLanguage() == FunctionLanguage.PYTHON) {
      throw new SqlException(
          "a Python function would load other code, and the job runs only Weir's runtime JAR.");
    }
    if (!UserDefinedFunction.class.isAssignableFrom(load(function.getClassName()))) {
      throw new SqlException(function.getClassName() + " is not a function.");
    }
  }

  static void checkIcebergCatalog(Map<String, String> options) {
    CLASS_OPTIONS.stream()
        .filter(options::containsKey)
        .forEach(key -> load(requireNonNull(options.get(key))));
    String type = options.get("catalog-type");
    if (options.containsKey("catalog-impl")
        ? type != null
        : type == null || !type.matches("(?i)hadoop|rest")) {
      throw new SqlException(
          "an Iceberg catalog needs either 'catalog-impl', such as org.apache.iceberg.aws.glue.GlueCatalog, or 'catalog-type' = 'rest'. Hive's would load other code.");
    }
  }

  /** For the classes that Iceberg's JAR has, but whose libraries the runtime JAR leaves out. */
  static Optional<String> whyCatalogCannotRun(Map<String, String> options) {
    String catalog = options.getOrDefault("catalog-impl", "");
    String io =
        options.getOrDefault(
            "io-impl",
            catalog.endsWith(".jdbc.JdbcCatalog") ? "org.apache.iceberg.hadoop.HadoopFileIO" : "");
    if ("hadoop".equalsIgnoreCase(options.get("catalog-type"))
        || catalog.matches(WITHOUT_LIBRARIES)) {
      return Optional.of(
          "Weir's runtime JAR cannot run Iceberg's Hadoop and Hive catalogs, since it has none of Hadoop's file systems. Use 'catalog-impl' = 'org.apache.iceberg.aws.glue.GlueCatalog', or 'catalog-type' = 'rest'.");
    }
    return io.matches(WITHOUT_LIBRARIES)
        ? Optional.of(
            "Weir's runtime JAR lacks the libraries of "
                + io
                + ". Use 'io-impl' = 'org.apache.iceberg.aws.s3.S3FileIO'.")
        : Optional.empty();
  }

  private static Class<?> load(String name) {
    try {
      return Class.forName(name, false, ClassLoadingGuard.class.getClassLoader());
    } catch (ClassNotFoundException | LinkageError e) {
      throw new SqlException(
          "the class " + name + " is not in Weir's runtime JAR, and a job cannot load other code.");
    }
  }
}
