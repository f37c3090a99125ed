package dev.weir.benchmark.lake;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.process.Child;
import dev.weir.sandbox.wire.Account;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;

/** Spark and PyIceberg, which read the tables through the sandbox's Glue and S3. */
record OutsideReaders(Path python, Path sparkJars) {
  /** benchmarks/run installs them, and says where. */
  static OutsideReaders installed() throws IOException {
    OutsideReaders readers =
        new OutsideReaders(
            Path.of(System.getProperty("weir.python", ""), "bin/python").toAbsolutePath(),
            Path.of(System.getProperty("weir.spark.jars", "")).toAbsolutePath());
    if (!Files.isExecutable(readers.python)) {
      throw new IOException(
          "There is no " + readers.python + ". Start this with benchmarks/run lake.");
    }
    return readers;
  }

  /** What read.py has found. */
  JsonNode read(Account account, LocalDate scannedDay, Path folder)
      throws IOException, InterruptedException {
    Path script = Files.createDirectories(folder).resolve("read.py");
    try (InputStream in = requireNonNull(OutsideReaders.class.getResourceAsStream("read.py"))) {
      Files.copy(in, script, StandardCopyOption.REPLACE_EXISTING);
    }
    Path found = folder.resolve("found.json");
    Map<String, String> environment = account.environment();
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("SPARK_LOCAL_IP", "127.0.0.1");
    List<String> command =
        List.of(
            python.toString(),
            script.toString(),
            sparkJars.toString(),
            scannedDay.toString(),
            found.toString());
    try (Child child = Child.start("readers", command, folder, environment)) {
      if (child.waitFor() != 0) {
        throw new IOException("Spark or PyIceberg failed. See " + folder.resolve("readers.log"));
      }
    }
    return JsonApi.JSON.readTree(found.toFile());
  }
}
