package dev.weir.server.managedflink;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Reads a job through a presigned dashboard URL. The URL is a credential, so no message quotes it.
 */
final class Dashboard {
  private static final String BASE = "/flinkdashboard";
  private static final Duration TIMEOUT = Duration.ofSeconds(10);
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(TIMEOUT).build();

  private final String application;
  private final String base;
  private final String token;

  Dashboard(String application, String presignedUrl) {
    this.application = application;
    base = presignedUrl.replaceFirst("[?#].*", "").replaceFirst("(" + BASE + ").*", "$1");
    token =
        Pattern.compile("authToken=[^&#]*")
            .matcher(presignedUrl)
            .results()
            .map(MatchResult::group)
            .findFirst()
            .orElse("");
  }

  JobReading read() {
    JsonNode newest =
        get("/jobs/overview?")
            .path("jobs")
            .valueStream()
            .max(Comparator.comparing(job -> job.path("start-time").asLong(0)))
            .orElseThrow(() -> unreadable("it has no job"));
    String job = "/jobs/" + newest.path("jid").asString("");
    // The checkpoint comes first: read later, it could hide a failure that came in between.
    JsonNode checkpoint = get(job + "/checkpoints?").at("/latest/completed/latest_ack_timestamp");
    JsonNode details = get(job + "?");
    List<JobReading.Failure> failures =
        get(job + "/exceptions?")
            .at("/exceptionHistory/entries")
            .valueStream()
            .map(
                entry ->
                    new JobReading.Failure(
                        time(entry.path("timestamp")),
                        RootCause.of(entry.path("stacktrace").asString(""))))
            .sorted(Comparator.comparing(JobReading.Failure::at).reversed())
            .toList();
    boolean running =
        details.path("state").asString("").equals("RUNNING")
            && details
                .path("vertices")
                .valueStream()
                .allMatch(vertex -> vertex.path("status").asString("").matches("RUNNING|FINISHED"));
    return new JobReading(
        time(details.path("now")),
        time(newest.path("start-time")),
        running,
        Math.max(restartsOf(job), failures.size()),
        checkpoint.isNumber() ? time(checkpoint) : null,
        failures);
  }

  /**
   * Flink fetches its metrics in the background, so they may be missing. The health does without.
   */
  private int restartsOf(String job) {
    try {
      return get(job + "/metrics?get=numRestarts&").at("/0/value").asInt(0);
    } catch (WeirException e) {
      return 0;
    }
  }

  private JsonNode get(String path) {
    try {
      HttpResponse<String> response =
          HTTP.sendAsync(
                  HttpRequest.newBuilder(new URI(base + path + token)).build(),
                  HttpResponse.BodyHandlers.ofString())
              .orTimeout(TIMEOUT.toSeconds(), TimeUnit.SECONDS)
              .join();
      if (response.statusCode() != 200) {
        throw unreadable("its dashboard answers " + response.statusCode());
      }
      return JsonMapper.shared().readTree(response.body());
    } catch (CompletionException e) {
      throw unreadable("its dashboard does not answer");
    } catch (JacksonException | URISyntaxException e) {
      throw unreadable("its dashboard is not Flink's REST API");
    }
  }

  private static Instant time(JsonNode millis) {
    return Instant.ofEpochMilli(millis.asLong(0));
  }

  private WeirException unreadable(String reason) {
    return WeirException.passing(
        ErrorCode.AWS_UNAVAILABLE,
        WeirException.Retry.SOON,
        "Cannot read the job of " + application + ": " + reason + ".");
  }
}
