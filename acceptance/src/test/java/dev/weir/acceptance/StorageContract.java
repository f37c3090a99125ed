package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.sandbox.wire.AwsError;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What holds on every database. The two callers reach two replicas, where there can be two. */
abstract class StorageContract {
  private static final int CROWD = 50;

  abstract Caller one();

  abstract Caller other();

  @AfterEach
  void stopJobs() {
    Model.stopAll();
  }

  private Model pipeline(TestInfo test) throws Exception {
    return new Model(
            one(), getClass().getSimpleName() + "." + test.getTestMethod().orElseThrow().getName())
        .save("run");
  }

  /** Half of the requests go to each replica, all at the same moment. */
  private <T> List<T> atOnce(Request<T> request) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(CROWD);
    CyclicBarrier start = new CyclicBarrier(CROWD);
    try {
      List<T> results = new ArrayList<>();
      for (Future<T> result :
          threads.invokeAll(
              IntStream.range(0, CROWD)
                  .<Callable<T>>mapToObj(
                      i ->
                          () -> {
                            start.await();
                            return request.send(i % 2 == 0 ? one() : other(), i);
                          })
                  .toList())) {
        results.add(result.get());
      }
      return results;
    } finally {
      threads.shutdown();
    }
  }

  private interface Request<T> {
    T send(Caller weir, int number) throws Exception;
  }

  @Test
  void ofFiftyConflictingRequestsOneRuns(TestInfo test) throws Exception {
    Model pipeline = pipeline(test).deploy();
    // The one that wins waits here until all have been answered.
    CompletableFuture<Void> answered = new CompletableFuture<>();
    Shared.SANDBOX.managedFlink().restart(pipeline.name(), "MAINTENANCE", answered::join);
    List<String> verbs = List.of("deploy", "stop", "snapshots", "start", "rollback");

    List<String> answers =
        atOnce(
            (weir, i) -> new Model(weir, pipeline.name()).problem(verbs.get(i % verbs.size()), ""));
    answered.complete(null);

    assertThat(answers).containsOnly("202", "409 operation_in_progress").containsOnlyOnce("202");
    assertThat(pipeline.operations()).hasSize(2);
    one().follow(pipeline.operations().get(0));
  }

  @Test
  void operationsThatInterruptEachOtherNeverOverlap(TestInfo test) throws Exception {
    Model pipeline = pipeline(test).deploy();

    List<String> answers =
        atOnce(
            (weir, i) ->
                new Model(weir, pipeline.name())
                    .problem(
                        i % 3 == 0 ? "stop" : "snapshots",
                        i % 3 == 0 ? Map.of("force", true) : ""));

    one().follow(pipeline.operations().get(0));
    assertThat(answers).isSubsetOf("202", "409 operation_in_progress");
    JsonNode operations = pipeline.operations();
    assertThat(operations).hasSize(Collections.frequency(answers, "202") + 1);
    for (int i = 1; i < operations.size(); i++) {
      assertThat(Instant.parse(operations.get(i).path("endedAt").asText()))
          .isBeforeOrEqualTo(Instant.parse(operations.get(i - 1).path("createdAt").asText()));
    }
    assertThat(pipeline.standing()).isEqualTo("READY 1");
  }

  @Test
  void aForcedStopTakesOver(TestInfo test) throws Exception {
    Model pipeline = pipeline(test).save("hang");
    JsonNode deploy = pipeline.begin("deploy", "");
    pipeline.awaitStatus("STARTING");

    other().succeed(pipeline.name(), "stop", Map.of("force", true));

    one().expect("CANCELLED interrupted", deploy);
    assertThat(pipeline.standing()).isEqualTo("READY 2");
  }

  @Test
  void aKeyGivesOneOperation(TestInfo test) throws Exception {
    Model pipeline = pipeline(test);

    List<Long> ids =
        atOnce(
            (weir, i) ->
                weir.with("Idempotency-Key", "k")
                    .begin(pipeline.name(), "deploy", "")
                    .path("id")
                    .asLong());

    Model keyed = new Model(other().with("Idempotency-Key", "k"), pipeline.name());
    assertThat(ids).containsOnly(keyed.succeed("deploy", "{}").path("id").asLong());
    assertThat(pipeline.history()).containsExactly("Start");
    assertThat(keyed.problem("deploy", Map.of("revision", 1)))
        .isEqualTo("422 idempotency_key_reused");
    assertThat(keyed.problem("stop", "")).isEqualTo("422 idempotency_key_reused");
  }

  @ParameterizedTest
  @ValueSource(strings = {"/pipelines/", "/templates/"})
  void oneSaveMatchesATag(String kind, TestInfo test) throws Exception {
    String name = pipeline(test).name();
    String tag = other().send("GET", kind + name, "").headers().firstValue("ETag").orElseThrow();
    IntFunction<Object> edit =
        i ->
            kind.equals("/templates/")
                ? Map.of("sql", "SELECT " + i)
                : Map.of("template", name, "properties", Map.of("n", "" + i));

    List<String> answers =
        atOnce((weir, i) -> weir.with("If-Match", tag).problem("PUT", kind + name, edit.apply(i)));

    assertThat(answers).containsOnly("200", "412 precondition_failed").containsOnlyOnce("200");
    String next =
        one().send("PUT", kind + name, edit.apply(-1)).headers().firstValue("ETag").orElseThrow();
    assertThat(
            other()
                .with("If-Match", "\"other\", " + next)
                .problem("PUT", kind + name, edit.apply(-2)))
        .isEqualTo("200");
    assertThat(one().with("If-None-Match", "*").problem("PUT", kind + name, edit.apply(0)))
        .isEqualTo("412 precondition_failed");
    assertThat(one().with("If-Match", "*").problem("PUT", kind + "absent", edit.apply(0)))
        .isEqualTo("412 precondition_failed");
  }

  @Test
  void pagesAddUpToTheList(TestInfo test) throws Exception {
    Model pipeline =
        pipeline(test)
            .deploy()
            .save("run", Map.of("parallelism", 2))
            .deploy()
            .save("run", Map.of("parallelism", 3));
    pipeline.succeed("snapshots", "");
    pipeline.succeed("stop", "");
    new Model(one(), pipeline.name() + "-B").save("run");
    new Model(one(), pipeline.name() + "_a").save("run");
    String own = "/pipelines/" + pipeline.name();

    for (String list :
        List.of(
            "/templates",
            "/pipelines",
            own + "/revisions",
            own + "/operations",
            own + "/snapshots")) {
      List<String> paged = new ArrayList<>();
      String cursor = "";
      do {
        JsonNode page =
            other().get(list + "?limit=2" + (cursor.isEmpty() ? "" : "&cursor=" + cursor));
        assertThat(page.path("items")).hasSizeBetween(1, 2);
        paged.addAll(keysOf(page));
        cursor = page.path("next").asText();
      } while (!cursor.isEmpty());
      assertThat(paged).hasSizeGreaterThan(2).isEqualTo(keysOf(one().get(list)));
      assertThat(one().problem("GET", list + "?limit=0", "")).isEqualTo("422 invalid_request");
      assertThat(one().problem("GET", list + "?cursor=%27%00", ""))
          .isEqualTo("422 invalid_request");
    }
  }

  private static List<String> keysOf(JsonNode page) {
    return page.path("items")
        .valueStream()
        .map(item -> item.path("name").asText() + item.path("revision") + item.path("id"))
        .toList();
  }

  @Test
  void oddTextIsKept(TestInfo test) throws Exception {
    String text = "'; -- \0 广告 \uD83C\uDF0A";
    Model pipeline = pipeline(test).save("run", Map.of("tags", Map.of("odd", text)));
    Shared.SANDBOX
        .traffic()
        .refuse(pipeline.call("CreateApplication"), new AwsError("InvalidArgumentException", text));

    assertThat(pipeline.fail("aws_refused", "deploy", "")).contains(text.replace('\0', '\uFFFD'));
    assertThat(pipeline.read().at("/spec/settings/tags/odd").asText()).isEqualTo(text);
  }

  @Test
  void theAuditOutlivesThePipeline(TestInfo test) throws Exception {
    Model pipeline = pipeline(test);
    pipeline.fail("not_deployed", "start", "");
    pipeline.problem("rollback", "");
    other().send("DELETE", "/pipelines/" + pipeline.name(), "").orThrow();

    Shared.soon()
        .untilAsserted(
            () ->
                assertThat(
                        one()
                            .get("/audit")
                            .path("items")
                            .valueStream()
                            .filter(
                                entry -> entry.path("target").asText().contains(pipeline.name()))
                            .map(
                                entry ->
                                    entry.path("action").asText()
                                        + " "
                                        + entry.path("result").asText()
                                        + (entry.has("operation") ? " of an operation" : "")))
                    .containsExactly(
                        "DELETE 204",
                        "POST 409 not_deployed",
                        "START FAILED not_deployed of an operation",
                        "POST 202 of an operation",
                        "PUT 201",
                        "PUT 201"));
  }
}
