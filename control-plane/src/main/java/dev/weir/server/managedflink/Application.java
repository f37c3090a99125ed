package dev.weir.server.managedflink;

import dev.weir.server.environment.Vpc;
import java.time.Instant;
import java.util.Map;

/**
 * An application as the service describes it.
 *
 * @param status the service's own, such as READY, STARTING or RUNNING
 * @param parallelism the present one, which autoscaling may have changed
 * @param vpcs by their ids
 * @param logStreams ARNs by their ids
 */
public record Application(
    Ref ref,
    String arn,
    String status,
    long version,
    int parallelism,
    Instant createdAt,
    Map<String, String> properties,
    Map<String, Vpc> vpcs,
    Map<String, String> logStreams) {

  /** Names an application, which need not exist. */
  public record Ref(String region, String name) {}

  /** What an application is to be. */
  public record Spec(
      String serviceRole,
      String jarBucket,
      String jarKey,
      Map<String, String> properties,
      RunSettings.Effective settings) {}

  public boolean isRunning() {
    return status.equals("RUNNING");
  }

  public boolean isStopped() {
    return status.equals("READY");
  }

  public boolean isSteady() {
    return isRunning() || isStopped();
  }
}
