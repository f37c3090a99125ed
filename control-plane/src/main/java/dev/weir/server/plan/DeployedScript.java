package dev.weir.server.plan;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.planner.protocol.PlanRequest;
import dev.weir.server.artifact.Artifacts;
import dev.weir.server.engine.Application;
import dev.weir.server.pipeline.Revision;
import dev.weir.sql.Sha256;
import dev.weir.sql.StateIds;
import java.net.URI;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** The application's properties that say which script it runs, and how that names its state. */
public final class DeployedScript {
  private static final String URI = "weir.script.uri";
  private static final String SHA256 = "weir.script.sha256";
  private static final String REGION = "weir.script.region";
  private static final String SCHEME = "weir.state.scheme";

  /**
   * Set where the runtime evolves Iceberg tables and has its own committer. The first release's did
   * not.
   */
  private static final String ICEBERG = "weir.iceberg.scheme";

  private static final String FLINKS_IDS =
      StateIds.append("", "SET '" + StateIds.IDS + "' = 'flink';");

  private DeployedScript() {}

  public static Map<String, String> properties(
      Revision revision, Artifacts.Artifact script, String region) {
    Map<String, String> properties =
        new HashMap<>(
            Map.of(
                URI,
                script.uri(),
                SHA256,
                script.sha256(),
                REGION,
                region,
                SCHEME,
                String.valueOf(StateIds.SCHEME),
                Application.REVISION,
                String.valueOf(revision.revision())));
    if (usesIceberg(revision)) {
      properties.put(ICEBERG, "1");
    }
    return properties;
  }

  private static boolean usesIceberg(Revision revision) {
    return revision.resolved().sql().toLowerCase(Locale.ROOT).contains("iceberg");
  }

  /** For an application whose script uses Iceberg. */
  static boolean runsFirstRelease(Application application) {
    return !application.properties().containsKey(ICEBERG);
  }

  /**
   * The script as the application runs it, if that is the revision's.
   *
   * @param download gives an uploaded script by its hash
   */
  static Optional<PlanRequest.Script> of(
      Application application, Revision revision, Function<String, Optional<String>> download) {
    Map<String, String> properties = application.properties();
    String sql = revision.resolved().sql();
    String hash = properties.getOrDefault(SHA256, "");
    // A runtime from before the first scheme left the ids to Flink.
    String scheme = properties.get(SCHEME);
    if (scheme != null && !scheme.equals(String.valueOf(StateIds.SCHEME))) {
      return Optional.empty();
    }
    return (hashOf(sql).equals(hash) ? Optional.of(sql) : download.apply(hash))
        .filter(uploaded -> uploaded.startsWith(sql) && hashOf(uploaded).equals(hash))
        .map(uploaded -> scheme == null ? FLINKS_IDS : uploaded.substring(sql.length()))
        .map(
            addendum ->
                new PlanRequest.Script(
                    sql,
                    addendum,
                    revision.resolved().properties(),
                    application.parallelism(),
                    usesIceberg(revision) && runsFirstRelease(application)));
  }

  /** Whether two versions run the same script on the same JAR, even one that Weir cannot read. */
  static boolean isSame(Application one, Application other) {
    return one.code().jarKey().equals(other.code().jarKey())
        && one.properties().equals(other.properties())
        && one.setting("runtime").equals(other.setting("runtime"));
  }

  private static String hashOf(String script) {
    return Sha256.of(script.getBytes(UTF_8));
  }
}
