package dev.weir.cli.remote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.cli.api.ApiClient;
import dev.weir.cli.text.Failure;
import dev.weir.planner.protocol.Wire;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The control plane, as commands call it. Whatever goes wrong is a {@link Failure} of one line. */
final class Server {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  /** The API's fields, as messages name them, and their flags. */
  private static final Map<String, String> FLAGS =
      Map.of(
          "allowNonRestoredState=true", "--allow-non-restored-state",
          "overwriteDrift=true", "--overwrite-drift",
          "allowDuplicates=true", "--allow-duplicates",
          "migrate=true", "--migrate",
          "force=true", "--force",
          "restore=SKIP_", "--restore SKIP_",
          "restore=RESTORE_", "--restore RESTORE_");

  private final URI url;
  private final ApiClient api;

  Server(URI url, ApiClient api) {
    this.url = url;
    this.api = api;
  }

  Server with(String header, String value) {
    return new Server(url, api.with(header, value));
  }

  static String withFlags(String message) {
    String text = message;
    for (Map.Entry<String, String> flag : FLAGS.entrySet()) {
      text = text.replace(flag.getKey(), flag.getValue());
    }
    return text;
  }

  JsonNode get(String path) throws InterruptedException {
    return bodyOf(send("GET", path, null));
  }

  JsonNode call(String method, String path, Object body) throws InterruptedException {
    return bodyOf(send(method, path, body));
  }

  ApiClient.Answer send(String method, String path, @Nullable Object body)
      throws InterruptedException {
    try {
      return api.send(
          method, "/api/v1" + path, body == null ? "" : Wire.JSON.writeValueAsString(body));
    } catch (IOException e) {
      boolean mayHaveArrived =
          !method.equals("GET")
              && !(e instanceof ConnectException)
              && !path.matches(".*/(dry-run|render)");
      throw new Failure(
          Failure.FAILED,
          "Cannot reach Weir at "
              + url
              + ": "
              + causeOf(e)
              + "."
              + (mayHaveArrived ? " The request may have arrived: see weir history." : ""));
    }
  }

  private static String causeOf(IOException error) {
    for (Throwable cause = error; cause != null; cause = cause.getCause()) {
      if (cause instanceof UnresolvedAddressException) {
        return "there is no such host";
      }
    }
    if (error instanceof HttpTimeoutException) {
      return "it does not answer";
    }
    return error instanceof ConnectException
        ? "nothing listens there"
        : String.valueOf(error.getMessage());
  }

  JsonNode bodyOf(ApiClient.Answer answer) {
    if (answer.status() < 300 && answer.body().isObject()) {
      return answer.body();
    }
    String code = answer.body().path("code").asText();
    if (code.isEmpty()) {
      throw new Failure(
          Failure.FAILED,
          url + " answered " + answer.status() + ", and not as Weir does. Check the address.");
    }
    if (code.equals("unauthenticated")) {
      throw new Failure(Failure.FAILED, "Weir at " + url + " needs a valid token in WEIR_TOKEN.");
    }
    throw new Failure(statusOf(code), withFlags(answer.body().path("detail").asText()));
  }

  static int statusOf(String code) {
    return switch (code) {
      case "state_at_risk" -> Failure.STATE_AT_RISK;
      case "malformed_request",
          "invalid_request",
          "invalid_script",
          "not_found",
          "body_too_large",
          "template_is_bundled" ->
          Failure.WRONG_INPUT;
      default -> Failure.FAILED;
    };
  }

  /**
   * Returns the operation once it has ended. It outlives a restart of the server, and so does this.
   */
  JsonNode follow(JsonNode operation, Consumer<String> progress) throws InterruptedException {
    Set<String> shown = new HashSet<>();
    Instant lost = Instant.MIN;
    Instant lastTry = Instant.MIN;
    while (true) {
      try {
        return api.follow(
            operation,
            step -> {
              if (shown.add(step)) {
                progress.accept(step);
              }
            });
      } catch (IOException e) {
        if (lastTry.isBefore(Instant.now().minusSeconds(30))) {
          lost = Instant.now();
          progress.accept("Waiting for Weir to answer again");
        }
        lastTry = Instant.now();
        if (lastTry.isAfter(lost.plus(PATIENCE))) {
          throw new Failure(
              Failure.FAILED,
              "Lost Weir at "
                  + url
                  + ": "
                  + causeOf(e)
                  + ". Operation "
                  + operation.path("id")
                  + " goes on without this command: see weir history.");
        }
        Thread.sleep(1000);
      }
    }
  }
}
