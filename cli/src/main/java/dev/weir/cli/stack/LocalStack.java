package dev.weir.cli.stack;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.process.Child;
import dev.weir.sandbox.process.Folders;
import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.process.JavaCommand;
import dev.weir.sandbox.process.Loopback;
import dev.weir.sandbox.wire.Account;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.services.s3.S3Client;

/** What {@code weir sandbox} runs. The acceptance tests run the same. */
public final class LocalStack implements AutoCloseable {
  // What the OpenAPI examples name.
  public static final String SOURCE_TOPIC = "raw-events";
  public static final String SINK_TOPIC = "processed-events";
  public static final String DEAD_LETTER_TOPIC = "dead-letters";
  public static final String CLICK_TABLE = "clicks";
  public static final String ARTIFACT_BUCKET = "weir-artifacts";
  private static final String WAREHOUSE_BUCKET = "warehouse";

  private final Installation installation;
  private final Path folder;
  private final int port = Loopback.freePort();
  private final Sandbox sandbox;
  private @Nullable Child server;

  /** Claims the folder, and clears what an earlier run left in it. */
  public LocalStack(Installation installation, Path folder) throws IOException {
    this.installation = installation;
    this.folder = Files.createDirectories(folder).toAbsolutePath().normalize();
    FileChannel lock =
        FileChannel.open(
            folder.resolve("sandbox.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    if (lock.tryLock() == null) {
      lock.close();
      throw new IOException(
          "Another sandbox is running in "
              + this.folder
              + ". Stop it, or give this one another --dir.");
    }
    Files.deleteIfExists(environmentFile());
    Folders.delete(runFolder());
    sandbox = new Sandbox(installation, runFolder());
    sandbox.own(lock);
    sandbox.own(() -> Files.deleteIfExists(environmentFile()));
  }

  public static JavaCommand controlPlane(Installation installation, List<String> configuration) {
    String planner =
        installation.plannerClassPath().stream()
            .map(Path::toString)
            .collect(joining(File.pathSeparator));
    return new JavaCommand(
        List.of("-Dweir.planner.class-path=" + planner),
        installation.controlPlaneClassPath(),
        "dev.weir.server.WeirServer",
        configuration);
  }

  /** Returns when all of it answers and {@code sandbox.env} is written. */
  public void start() throws IOException, InterruptedException {
    sandbox.start();
    startControlPlane();
    sandbox.topics().create(1, SOURCE_TOPIC, SINK_TOPIC, DEAD_LETTER_TOPIC);
    sandbox.items().createClickTable(CLICK_TABLE);
    try (S3Client s3 = sandbox.account().client(S3Client.builder())) {
      Stream.of(ARTIFACT_BUCKET, WAREHOUSE_BUCKET)
          .forEach(name -> s3.createBucket(create -> create.bucket(name)));
    }
    requireNonNull(server).awaitPort(port);

    Map<String, String> variables = sandbox.account().environment();
    variables.put("WEIR_URL", url().toString());
    variables.put("KAFKA_BOOTSTRAP_SERVERS", sandbox.bootstrapServers());
    // Moved into place, so that whoever waits for the file never reads half of it.
    Path draft =
        Files.write(
            runFolder().resolve("sandbox.env"),
            variables.entrySet().stream().map(Object::toString).toList());
    Files.move(draft, environmentFile(), StandardCopyOption.ATOMIC_MOVE);
  }

  /** Kills the control plane outright, and starts it again on the same database. */
  public void restartControlPlane() throws IOException, InterruptedException {
    requireNonNull(server).close();
    startControlPlane();
    requireNonNull(server).awaitPort(port);
  }

  private void startControlPlane() throws IOException {
    Path own = runFolder().resolve("control-plane");
    String environment = "--weir.environments.sandbox.";
    List<String> configuration =
        List.of(
            "--server.port=" + port,
            "--weir.data-dir=" + own,
            "--weir.poll-interval=300ms",
            environment + "region=" + Account.REGION,
            environment + "service-role=arn:aws:iam::" + Account.ID + ":role/weir-job",
            environment + "bucket=" + ARTIFACT_BUCKET,
            environment + "parameters.bootstrap_servers=" + sandbox.bootstrapServers(),
            environment + "parameters.warehouse=s3://" + WAREHOUSE_BUCKET);
    JavaCommand command = controlPlane(installation, configuration).withOptions(JavaCommand.LIGHT);
    server =
        sandbox.own(Child.start("control-plane", command, own, sandbox.account().environment()));
  }

  public Sandbox sandbox() {
    return sandbox;
  }

  public URI url() {
    return Loopback.url(port);
  }

  public Path environmentFile() {
    return folder.resolve("sandbox.env");
  }

  public Path runFolder() {
    return folder.resolve("sandbox-run");
  }

  /** Waits until the control plane ends, and returns its exit status. */
  public int awaitEnd() throws InterruptedException {
    return requireNonNull(server).waitFor();
  }

  @Override
  public void close() {
    sandbox.close();
  }
}
