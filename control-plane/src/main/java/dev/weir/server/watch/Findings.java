package dev.weir.server.watch;

import dev.weir.server.database.Database;
import dev.weir.server.deployment.Drift;
import dev.weir.server.health.Health;
import dev.weir.server.pipeline.Sightings;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.stereotype.Component;

/** Saves and shows what a visit has found, and tells of each illness once. */
@Component
class Findings {
  private static final Set<String> ILL =
      Set.of(Health.State.FAILING.name(), Health.State.STALLED.name());

  private final Database database;
  private final Sightings sightings;
  private final Gauges gauges;
  private final ApplicationEventPublisher events;

  Findings(
      Database database, Sightings sightings, Gauges gauges, ApplicationEventPublisher events) {
    this.database = database;
    this.sightings = sightings;
    this.gauges = gauges;
    this.events = events;
  }

  void drift(String pipeline, List<Drift.Difference> differences) {
    sightings.setDrift(pipeline, differences);
    gauges.noteDrift(pipeline, differences.size());
  }

  void noJob(String pipeline) {
    sightings.setHealth(pipeline, "");
    gauges.forgetJob(pipeline);
  }

  /** Empty if the job cannot be read. */
  void health(String pipeline, Optional<Health> health) {
    gauges.noteJob(pipeline, health);
    String state = health.map(found -> found.state().name()).orElse(Sightings.UNKNOWN);
    database.inTransaction(
        () -> {
          boolean wasIll = ILL.contains(sightings.health(pipeline));
          boolean well = state.equals(Health.State.HEALTHY.name());
          // A job stays ill until it is well, though it runs for a moment between two crashes.
          if ((!wasIll || well || ILL.contains(state))
              && sightings.setHealth(pipeline, state)
              && wasIll != ILL.contains(state)) {
            events.publishEvent(new HealthChanged(pipeline, health.orElseThrow()));
          }
          return state;
        });
  }
}
