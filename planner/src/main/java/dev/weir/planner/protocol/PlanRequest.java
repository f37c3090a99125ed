package dev.weir.planner.protocol;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A script to check, and what to compare it with.
 *
 * @param from null for a first start
 * @param doubt given if there is state, but no script is known to have written it
 */
public record PlanRequest(Script to, @Nullable Script from, @Nullable String doubt, Lake lake) {
  public PlanRequest(Script to, @Nullable Script from, @Nullable String doubt) {
    this(to, from, doubt, Lake.UNSEEN);
  }

  /**
   * A script as it is deployed.
   *
   * @param addendum what a deploy put after the user's SQL
   * @param firstRelease whether it runs on the first release's JAR, which takes an Iceberg table as
   *     it finds it, and has Iceberg's own committer
   */
  public record Script(
      String sql,
      String addendum,
      Map<String, String> properties,
      int parallelism,
      boolean firstRelease) {
    public Script(String sql, String addendum, Map<String, String> properties, int parallelism) {
      this(sql, addendum, properties, parallelism, false);
    }

    /** With nothing added, no properties and a parallelism of 1. */
    public static Script of(String sql) {
      return new Script(sql, "", Map.of(), 1);
    }
  }

  public PlanRequest with(Lake seen) {
    return new PlanRequest(to, from, doubt, seen);
  }

  public static PlanRequest of(String sql) {
    return new PlanRequest(Script.of(sql), null, null);
  }

  public static PlanRequest of(String sql, String oldSql) {
    return new PlanRequest(Script.of(sql), Script.of(oldSql), null);
  }
}
