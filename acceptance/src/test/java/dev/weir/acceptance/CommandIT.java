package dev.weir.acceptance;

import static dev.weir.acceptance.Shared.INSTALLATION;
import static dev.weir.acceptance.Shared.SANDBOX;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.weir.acceptance.Shell.Result;
import dev.weir.sandbox.process.JavaCommand;
import dev.weir.sandbox.wire.JsonApi;
import dev.weir.template.BundledTemplates;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** The commands that need no control plane. */
@Execution(ExecutionMode.CONCURRENT)
class CommandIT {
  private static final String SCRIPT =
      """
      CREATE TEMPORARY TABLE shown (d STRING) WITH ('connector' = 'print');
      CREATE TEMPORARY VIEW v AS SELECT ddb_write(k, 1, 'u', 'c', 'gclid') AS d FROM (VALUES ('${who}')) t(k);
      INSERT INTO shown SELECT * FROM v""";

  @TempDir Path folder;
  private Shell shell;

  @BeforeEach
  void open() {
    shell =
        new Shell(folder, SANDBOX.account().environment())
            .with("FLINK_CONF_DIR", folder.toString());
  }

  @Test
  void runFillsPlaceholdersWritesAndEnds() throws Exception {
    SANDBOX.items().createClickTable("by-run");
    Files.writeString(
        folder.resolve("my script.sql"), SCRIPT.replace("\n", "\r\n"), StandardCharsets.UTF_16);

    Result result =
        shell.weir(
            "run",
            "my script.sql",
            "--param",
            "who=@o'hara=${x}",
            "--property",
            "ddb.table.name=by-run");

    assertThat(result).isEqualTo(new Result(0, "+I[@o'hara=${x}]\n", ""));
    assertThat(SANDBOX.items().scan("by-run").get(0).get("fingerprint").s())
        .isEqualTo("@o'hara=${x}");
  }

  @Test
  void runTellsWrongInputFromFailure() throws Exception {
    Files.writeString(folder.resolve("a.sql"), SCRIPT);

    assertThat(shell.weir("run", "a.sql")).isEqualTo(new Result(2, "", "who: is required.\n"));
    assertThat(shell.weir("run", "absent.sql").status()).isEqualTo(2);
    assertThat(shell.weir("run", "a.sql", "--param=who=a", "--property=DDB_TABLE_NAME=absent"))
        .isEqualTo(
            new Result(
                1,
                "",
                "The job failed: Cannot write to DynamoDB table absent in us-west-2: the table does not exist.\n"));
  }

  @Test
  void planSaysByItsStatusWhetherStateIsKept() throws Exception {
    String sums =
        """
        CREATE TABLE s (k INT, n INT, m INT) WITH ('connector' = 'datagen', 'rows-per-second' = '${rate}');
        CREATE TABLE t (k INT, a INT, b INT) WITH ('connector' = 'blackhole');
        INSERT INTO t SELECT k, SUM(n), SUM(m) FROM s GROUP BY k""";
    Files.writeString(
        folder.resolve("old.sql"), sums.replace("\n", "\r\n"), StandardCharsets.UTF_16);
    Files.writeString(folder.resolve("new.sql"), sums.replace("SUM(n), SUM(m)", "SUM(m), MAX(n)"));
    Files.writeString(folder.resolve("bad.sql"), sums + " HAVING 'open");

    Result edited = shell.weir("plan", "new.sql", "--from", "old.sql", "--param", "rate=1");
    Result first = shell.weir("plan", "old.sql", "--param", "rate=1", "--json");

    assertThat(edited.status()).isEqualTo(3);
    assertThat(edited.out())
        .startsWith("INCOMPATIBLE  ")
        .contains("MAX(n) counts from the deploy", "accumulators=1,new", "new.sql:3:1: warning: ");
    assertThat(first.status()).isZero();
    assertThat(JsonApi.JSON.readTree(first.out()).path("verdict").asText()).isEqualTo("NEW");
    assertThat(shell.weir("plan", "bad.sql"))
        .isEqualTo(
            new Result(2, "", "bad.sql:3:65: error: this string is never closed. End it with '\n"));
  }

  @Test
  void testRunsBundledAndOwnCasesAndShowsWhatDiffers() throws Exception {
    Path own = Files.createDirectories(folder.resolve("mine/shout"));
    Files.writeString(
        own.resolve("template.sql"),
        "CREATE TABLE s (w STRING) WITH ('connector' = 'datagen'); CREATE TABLE t (w STRING) WITH ('connector' = 'print'); INSERT INTO t SELECT UPPER(w) FROM s");
    Files.writeString(
        own.resolve("cases.yaml"),
        "cases: [{name: louder, inputs: {s: [{w: hi}]}, expect: {sinks: {t: [{w: HO}]}}}]");
    List<String> arguments = new ArrayList<>(List.of("test", "mine"));
    arguments.addAll(BundledTemplates.folders().keySet());

    Result result = shell.weir(arguments.toArray(String[]::new));

    assertThat(result.status()).isEqualTo(1);
    assertThat(result.out())
        .startsWith("FAIL  mine/shout: louder\n")
        .contains("- {\"w\":\"HO\"}", "+ {\"w\":\"HI\"}", "ok    click-events: ")
        .endsWith(" passed, 1 failed\n");
  }

  @Test
  void theJarRunsUnderFlinkRunWithoutManagedFlinksLibrary() throws Exception {
    SANDBOX.items().createClickTable("by-flink-run");
    Files.writeString(folder.resolve("a.sql"), SCRIPT.replace("${who}", "a"));
    Files.write(
        folder.resolve("config.yaml"),
        Stream.of("rest.bind-address", "jobmanager.bind-host", "taskmanager.bind-host")
            .map(key -> key + ": 127.0.0.1")
            .toList());
    List<Path> stock;
    try (Stream<Path> jars = Files.list(INSTALLATION.flinkClassPath().get(0).getParent())) {
      stock = jars.filter(jar -> !jar.toString().contains("kinesisanalytics")).toList();
    }
    List<String> arguments =
        List.of(
            "run",
            "-t",
            "local",
            INSTALLATION.runtimeJar().toString(),
            "--script",
            "a.sql",
            "--ddb.table.name",
            "by-flink-run");

    Result result =
        shell.finish(
            shell.start(
                new JavaCommand(
                        JavaCommand.FLINK_OPENS,
                        stock,
                        "org.apache.flink.client.cli.CliFrontend",
                        arguments)
                    .withOptions(JavaCommand.LIGHT)
                    .words()));

    assertThat(result.status()).as(result.toString()).isZero();
    assertThat(SANDBOX.items().scan("by-flink-run")).hasSize(1);
  }

  @Test
  @Tag("long")
  void theDemoShowsAllThreeStoresAndLeavesNoProcessBehind() throws Exception {
    // As the README has it, through the checkout's launcher.
    Process demo = shell.start(List.of(Unpacked.CHECKOUT.resolve("weir").toString(), "demo"));
    List<ProcessHandle> children;
    try {
      await()
          .atMost(Duration.ofMinutes(5))
          .until(() -> !demo.isAlive() || shell.out().contains("Ready."));
      children = demo.descendants().toList();
      assertThat(folder.resolve(".weir/sandbox.env"))
          .content()
          .contains("WEIR_URL=http://127.0.0.1:", "KAFKA_BOOTSTRAP_SERVERS=", "AWS_ENDPOINT_URL=");
    } finally {
      demo.destroy();
    }

    assertThat(shell.finish(demo).out())
        .contains(
            "fp-1 1772356490000 gclid=g-111",
            "e3 2026-03-01 23",
            "e2 page_view",
            "/swagger-ui.html",
            "Flink dashboard:");
    assertThat(children).hasSizeGreaterThanOrEqualTo(6).noneMatch(ProcessHandle::isAlive);
    assertThat(folder.resolve(".weir/sandbox.env")).doesNotExist();
  }

  @Test
  void theServerTakesARelativeFolderAndSaysInOneLineWhyItCannotStart() throws Exception {
    shell.write(
        "application.yaml",
        "server.port: 0\nweir: {data-dir: data, environments.p: {region: us-west-2, bucket: files}}");

    assertThat(shell.weir("server").expect(1).err())
        .isEqualTo("Cannot start Weir: weir.environments[p].serviceRole must not be blank.\n");
    assertThat(folder.resolve("data/weir.mv.db")).exists();
  }
}
