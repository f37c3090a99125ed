package dev.weir.sandbox.process;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.List;

/** Where the built parts of Weir are. */
public record Installation(Path home) {
  /** The checkout named by the system property {@code weir.home}. */
  public static Installation current() {
    String home = requireNonNull(System.getProperty("weir.home"), "Set the property weir.home");
    return new Installation(Path.of(home).toAbsolutePath());
  }

  public List<Path> flinkClassPath() {
    return List.of(jarsOf("sandbox/parts/flink"));
  }

  public List<Path> kafkaClassPath() {
    return List.of(jarsOf("sandbox/parts/kafka"));
  }

  public List<Path> s3ClassPath() {
    return List.of(jarsOf("sandbox/parts/s3"));
  }

  public List<Path> controlPlaneClassPath() {
    return List.of(
        home.resolve("control-plane/target/weir-control-plane.jar"), jarsOf("control-plane"));
  }

  /** The planner sees what a job sees: the runtime JAR, and only the libraries of the service. */
  public List<Path> plannerClassPath() {
    return List.of(
        home.resolve("planner/target/weir-planner.jar"),
        jarsOf("planner"),
        runtimeJar(),
        jarsOf("sandbox/parts/flink"));
  }

  public Path runtimeJar() {
    return home.resolve("udf-runtime/target/weir-runtime.jar");
  }

  public Path dynaliteScript() {
    return home.resolve("sandbox/parts/dynalite/serve.js");
  }

  private Path jarsOf(String module) {
    return home.resolve(module).resolve("target/lib/*");
  }
}
