package dev.weir.server.watch;

import dev.weir.server.api.Page;
import dev.weir.server.api.WeirException;
import dev.weir.server.environment.Environment;
import dev.weir.server.environment.WeirSettings;
import dev.weir.server.managedflink.Application;
import dev.weir.server.managedflink.ManagedFlink;
import dev.weir.server.pipeline.Pipelines;
import dev.weir.server.pipeline.Sightings;
import dev.weir.server.replica.Chores;
import dev.weir.server.replica.Replica;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Reads every application's status, fifty to a call. */
@Component
class Census {
  private static final Logger LOG = LoggerFactory.getLogger(Census.class);

  /**
   * A pipeline, and its application as the list had it. There is none while AWS does not answer.
   */
  record Entry(Pipelines.Summary pipeline, Optional<Found> application) {}

  record Found(Application.Ref ref, ManagedFlink.Listed listed) {}

  private final WeirSettings settings;

  private final Sightings sightings;
  private final ManagedFlink flink;
  private final Gauges gauges;
  private volatile List<Entry> latest = List.of();

  Census(
      WeirSettings settings,
      Pipelines pipelines,
      Sightings sightings,
      ManagedFlink flink,
      Gauges gauges,
      Replica replica,
      Chores chores) {
    this.settings = settings;

    this.sightings = sightings;
    this.flink = flink;
    this.gauges = gauges;
    chores.every(
        settings.watchInterval(),
        "read the statuses",
        () -> take(replica.leads() ? pipelines.list(Page.ALL).items() : List.of()));
  }

  List<Entry> latest() {
    return latest;
  }

  private void take(List<Pipelines.Summary> all) {
    Map<String, Optional<Map<String, ManagedFlink.Listed>>> byRegion = new HashMap<>();
    Map<String, String> statuses = new HashMap<>();
    List<Entry> entries = new ArrayList<>();
    for (Pipelines.Summary pipeline : all) {
      String name = pipeline.name();
      Optional<String> region =
          Optional.ofNullable(
                  settings.environments().get(pipeline.latest().resolved().environment()))
              .map(Environment::region);
      Optional<Map<String, ManagedFlink.Listed>> listing =
          region.flatMap(known -> byRegion.computeIfAbsent(known, this::list));
      Optional<ManagedFlink.Listed> listed = listing.map(applications -> applications.get(name));
      String status =
          listed
              .map(ManagedFlink.Listed::status)
              .orElse(listing.isPresent() ? Sightings.NOT_DEPLOYED : Sightings.UNKNOWN);
      if (!status.equals(pipeline.seen().status())) {
        sightings.replaceStatus(name, pipeline.seen().status(), status);
      }
      statuses.put(name, status);
      entries.add(
          new Entry(
              pipeline,
              listed.map(
                  found -> new Found(new Application.Ref(region.orElseThrow(), name), found))));
    }
    latest = entries;
    gauges.showStatuses(statuses);
  }

  private Optional<Map<String, ManagedFlink.Listed>> list(String region) {
    try {
      return Optional.of(flink.list(region));
    } catch (WeirException e) {
      LOG.warn("{}", e.getMessage());
      return Optional.empty();
    }
  }
}
