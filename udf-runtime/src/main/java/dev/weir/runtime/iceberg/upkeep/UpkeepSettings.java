package dev.weir.runtime.iceberg.upkeep;

import dev.weir.runtime.iceberg.OptionValues;
import dev.weir.sql.SqlException;
import java.io.Serializable;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.flink.util.TimeUtils;
import org.jspecify.annotations.Nullable;

/** The upkeep that a script asks for in a table's options. Every task is off unless it is set. */
public final class UpkeepSettings implements Serializable {
  public static final String PREFIX = "weir.upkeep.";
  public static final String COMPACTION = PREFIX + "compaction";
  public static final String EXPIRE_SNAPSHOTS_AFTER = PREFIX + "expire-snapshots-after";
  public static final String REMOVE_ORPHANS_AFTER = PREFIX + "remove-orphans-after";
  public static final String INTERVAL = PREFIX + "interval";
  public static final String PARTITION_CLOSED_AFTER = PREFIX + "partition-closed-after";

  public static final Set<String> KEYS =
      Set.of(
          COMPACTION,
          EXPIRE_SNAPSHOTS_AFTER,
          REMOVE_ORPHANS_AFTER,
          INTERVAL,
          PARTITION_CLOSED_AFTER);

  private static final long serialVersionUID = 1L;
  private static final Duration DEFAULT_INTERVAL = Duration.ofMinutes(5);
  private static final Duration DEFAULT_CLOSED_AFTER = Duration.ofMinutes(15);
  private static final Duration MAX_DURATION = Duration.ofDays(36_500);

  public static final UpkeepSettings OFF = of(Map.of());

  private final boolean compacts;
  private final @Nullable Duration expireSnapshotsAfter;
  private final @Nullable Duration removeOrphansAfter;
  private final Duration interval;
  private final Duration partitionClosedAfter;

  private UpkeepSettings(Map<String, String> options) {
    compacts = OptionValues.flag(options, COMPACTION);
    expireSnapshotsAfter = age(options, EXPIRE_SNAPSHOTS_AFTER, Duration.ofSeconds(1));
    removeOrphansAfter = age(options, REMOVE_ORPHANS_AFTER, Duration.ofMinutes(1));
    interval = period(options, INTERVAL, DEFAULT_INTERVAL);
    partitionClosedAfter = period(options, PARTITION_CLOSED_AFTER, DEFAULT_CLOSED_AFTER);
  }

  /**
   * @throws SqlException for a value that an option cannot have
   */
  public static UpkeepSettings of(Map<String, String> tableOptions) {
    return new UpkeepSettings(tableOptions);
  }

  public boolean compacts() {
    return compacts;
  }

  public Optional<Duration> expireSnapshotsAfter() {
    return Optional.ofNullable(expireSnapshotsAfter);
  }

  public Optional<Duration> removeOrphansAfter() {
    return Optional.ofNullable(removeOrphansAfter);
  }

  /** The pause between two rounds. */
  public Duration interval() {
    return interval;
  }

  /** How long a partition must go without a write to count as closed. */
  public Duration partitionClosedAfter() {
    return partitionClosedAfter;
  }

  private static @Nullable Duration age(Map<String, String> options, String key, Duration least) {
    String value = options.getOrDefault(key, "off");
    return value.equalsIgnoreCase("off")
        ? null
        : duration(key, value, least, "'off' or a duration such as '7 d'");
  }

  private static Duration period(Map<String, String> options, String key, Duration unset) {
    String value = options.get(key);
    return value == null
        ? unset
        : duration(key, value, Duration.ofSeconds(1), "a duration such as '10 min'");
  }

  private static Duration duration(String key, String value, Duration least, String expected) {
    Duration duration;
    try {
      duration = TimeUtils.parseDuration(value);
    } catch (IllegalArgumentException | ArithmeticException e) {
      throw OptionValues.refusal(key, value, expected);
    }
    // Flink reads a bare number as milliseconds, and whoever writes '7000' hardly means that.
    if (value.strip().chars().allMatch(Character::isDigit)) {
      throw OptionValues.refusal(key, value, expected + ", with its unit");
    }
    if (duration.compareTo(least) < 0 || duration.compareTo(MAX_DURATION) > 0) {
      throw OptionValues.refusal(
          key,
          value,
          "at least " + TimeUtils.formatWithHighestUnit(least) + " and at most 36500 d");
    }
    return duration;
  }
}
