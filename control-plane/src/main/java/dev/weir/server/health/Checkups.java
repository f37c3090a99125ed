package dev.weir.server.health;

import dev.weir.server.api.WeirException;
import dev.weir.server.environment.WeirSettings;
import dev.weir.server.managedflink.Application;
import dev.weir.server.managedflink.ManagedFlink;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.sql.SecretReferences;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Looks at running jobs. */
@Component
public final class Checkups {
  private static final Logger LOG = LoggerFactory.getLogger(Checkups.class);

  private final ManagedFlink flink;
  private final Pipelines pipelines;
  private final WeirSettings settings;

  Checkups(ManagedFlink flink, Pipelines pipelines, WeirSettings settings) {
    this.flink = flink;
    this.pipelines = pipelines;
    this.settings = settings;
  }

  public Health of(Application running) {
    Health health =
        Health.of(
            flink.readJob(running.ref()),
            running.checkpointInterval(),
            settings.crashLoopFailures());
    // A connector's exception can quote an option, and Weir cannot mask a secret that it never
    // sees.
    boolean harmless =
        health.rootException() == null
            || pipelines
                .revisionIn(running)
                .filter(revision -> !SecretReferences.areIn(revision.resolved().sql()))
                .isPresent();
    return harmless ? health : health.withoutMessage();
  }

  /** Empty if no job runs, or it cannot be read. */
  public Optional<Health> ifReadable(Application application) {
    try {
      return application.isRunning() ? Optional.of(of(application)) : Optional.empty();
    } catch (WeirException e) {
      LOG.warn("{}", e.getMessage());
      return Optional.empty();
    }
  }
}
