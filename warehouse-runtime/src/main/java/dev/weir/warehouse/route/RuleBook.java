package dev.weir.warehouse.route;

import java.util.Collection;
import java.util.Set;
import java.util.TreeSet;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Knows the rules, and whether they can be trusted. CDC tells of each change at once, but never
 * says that it has caught up. So the rules count only once a direct read of the table agrees. Rows
 * are in the form of {@link RuleRow#toString}.
 */
final class RuleBook {
  /** After so long, CDC has missed something, such as a TRUNCATE, and the direct read counts. */
  static final long PATIENCE_MILLIS = 30_000;

  /** For the difference between the clocks of two task managers. */
  static final long SKEW_MILLIS = 1_000;

  private static final Logger LOG = LoggerFactory.getLogger(RuleBook.class);
  private static final long NEVER = Long.MAX_VALUE;

  private final long started;
  private final Set<String> followed;
  private Set<String> confirmed;
  private boolean trusted;
  private long differentSince = NEVER;

  /** Rules from a snapshot may be old, so none is trusted at first. */
  RuleBook(long started, Collection<String> followed, Collection<String> confirmed) {
    this.started = started;
    this.followed = new TreeSet<>(followed);
    this.confirmed = new TreeSet<>(confirmed);
  }

  void add(String row) {
    trusted &= !followed.add(row);
  }

  void remove(String row) {
    trusted &= !followed.remove(row);
  }

  /** Takes in a direct read that began at the given time. Returns whether it confirms the rules. */
  boolean check(long readAt, Collection<String> rows) {
    if (readAt < started + SKEW_MILLIS) {
      return false;
    }
    Set<String> read = new TreeSet<>(rows);
    trusted = read.equals(followed);
    if (!trusted) {
      differentSince = Math.min(differentSince, readAt);
      if (readAt - differentSince < PATIENCE_MILLIS) {
        return false;
      }
      LOG.warn(
          "CDC has not delivered the present rules for {} s. Going on with those read from the table.",
          PATIENCE_MILLIS / 1000);
      followed.clear();
      followed.addAll(read);
    }
    differentSince = NEVER;
    confirmed = read;
    trusted = true;
    return true;
  }

  boolean isTrusted() {
    return trusted;
  }

  Set<String> followed() {
    return followed;
  }

  /** A later confirmation leaves the returned set as it is. */
  Set<String> confirmed() {
    return confirmed;
  }
}
