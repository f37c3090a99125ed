package dev.weir.server.lifecycle;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import dev.weir.server.managedflink.Application;
import dev.weir.server.managedflink.ManagedFlink;
import dev.weir.server.operation.Progress;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Looks at a pipeline's application and follows its changes to their end. */
@Component
class Applications {
  /** The tag that marks an application as Weir's. */
  static final String OWNER_TAG = "weir:pipeline";

  static final String REVISION = "weir.revision";

  private final ManagedFlink flink;

  Applications(ManagedFlink flink) {
    this.flink = flink;
  }

  static Optional<Integer> revisionOf(Application application) {
    return Optional.ofNullable(application.properties().get(REVISION))
        .filter(text -> text.matches("[0-9]{1,9}"))
        .map(Integer::valueOf);
  }

  /** Throws for an application of that name that Weir did not create. */
  Optional<Application> findOwn(Application.Ref ref) {
    Optional<Application> found = flink.describe(ref);
    if (found.isPresent() && !isOwn(found.get())) {
      throw new WeirException(
          ErrorCode.FOREIGN_APPLICATION,
          "The application "
              + ref.name()
              + " in "
              + ref.region()
              + " was not created by Weir, so Weir leaves it alone. Give the pipeline another name.");
    }
    return found;
  }

  boolean isOwn(Application application) {
    return flink.tags(application).containsKey(OWNER_TAG);
  }

  Application requireOwn(Application.Ref ref) {
    return findOwn(ref).orElseThrow(() -> notDeployed(ref));
  }

  /** Waits out whatever the service is doing, such as maintenance or scaling. */
  Application steady(Application application, Progress progress) {
    if (application.isSteady()) {
      return application;
    }
    progress.step("Wait while the application is " + application.status());
    return awaitSteady(application.ref(), progress);
  }

  /**
   * Returns the application once the change has succeeded, or throws with the root cause.
   *
   * @param action completes "Cannot ..."
   */
  Application follow(
      Application.Ref ref, ManagedFlink.Change change, String action, Progress progress) {
    String id = change.operationId();
    Optional<ManagedFlink.Ending> ending =
        Optional.ofNullable(id)
            .map(
                known ->
                    progress.await("the service to " + action, () -> flink.ending(ref, known)));
    // After a failed update the service rolls back, and RUNNING is then the old job.
    Application after = awaitSteady(ref, progress);
    if (ending.isPresent() && !ending.get().succeeded()) {
      throw failure(action, ending.get().cause(), after);
    }
    return after;
  }

  static WeirException failure(String action, String cause, Application after) {
    String revision = revisionOf(after).map(number -> " with revision " + number).orElse("");
    return new WeirException(
        ErrorCode.JOB_FAILED,
        "Cannot "
            + action
            + ": "
            + cause.replaceFirst("\\.$", "")
            + ". The application is "
            + after.status()
            + revision
            + ".");
  }

  private Application awaitSteady(Application.Ref ref, Progress progress) {
    return progress.await(
        "the application to be RUNNING or READY",
        () ->
            Optional.of(flink.describe(ref).orElseThrow(() -> notDeployed(ref)))
                .filter(Application::isSteady));
  }

  private static WeirException notDeployed(Application.Ref ref) {
    return new WeirException(
        ErrorCode.NOT_DEPLOYED,
        "The pipeline " + ref.name() + " has no application. Deploy it first.");
  }
}
