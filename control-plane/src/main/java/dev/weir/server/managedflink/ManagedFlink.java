package dev.weir.server.managedflink;

import dev.weir.server.environment.Vpc;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The calls that Weir makes. Each is one request, and none waits for its effect. */
public interface ManagedFlink {
  /** A change that the service has accepted. It need not give an id to follow it by. */
  record Change(@Nullable String operationId) {}

  /** How a change ended. The cause is that of a change that did not succeed. */
  record Ending(boolean succeeded, String cause) {}

  Optional<Application> describe(Application.Ref ref);

  /** The application as it was at an earlier version. */
  Application version(Application.Ref ref, long version);

  /** The status of each application in the region, by name. */
  Map<String, String> statuses(String region);

  void create(Application.Ref ref, Application.Spec spec, Map<String, String> tags);

  /** The restore is sent only to a running application: a stopped one takes it at its start. */
  Change update(Application application, Application.Spec spec, Restore restore);

  /** Adds or removes the VPC, which an update cannot do. Empty when neither is needed. */
  Optional<Change> attachVpc(Application application, @Nullable Vpc vpc);

  /** The same for the log stream. */
  Optional<Change> attachLogStream(Application application, @Nullable String arn);

  Change start(Application.Ref ref, Restore restore);

  /** Takes a snapshot, then stops. */
  Change stop(Application.Ref ref);

  Change forceStop(Application.Ref ref);

  /** Empty while the change is in progress. */
  Optional<Ending> ending(Application.Ref ref, String operationId);

  /** Deletes its snapshots too. */
  void delete(Application application);

  void createSnapshot(Application.Ref ref, String name);

  Snapshot snapshot(Application.Ref ref, String name);

  /** The newest first. */
  List<Snapshot> snapshots(Application.Ref ref);

  Map<String, String> tags(Application application);

  void tag(Application application, Map<String, String> tags);

  void untag(Application application, Set<String> keys);
}
