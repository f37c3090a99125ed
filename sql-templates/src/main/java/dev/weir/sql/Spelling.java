package dev.weir.sql;

import java.util.Collection;
import java.util.Comparator;
import java.util.stream.IntStream;

/** Suggests the name that was probably meant. */
public final class Spelling {
  private static final int MOST_EDITS = 2;

  private Spelling() {}

  /** A sentence, with a leading space, that names the nearest known name; or nothing. */
  public static String suggestion(String given, Collection<String> known) {
    return known.stream()
        .filter(name -> Math.abs(name.length() - given.length()) <= MOST_EDITS)
        .filter(name -> edits(given, name) <= MOST_EDITS)
        .min(Comparator.comparingInt(name -> edits(given, name)))
        .map(name -> " Did you mean " + name + "?")
        .orElse("");
  }

  private static int edits(String from, String to) {
    int[] row = IntStream.rangeClosed(0, to.length()).toArray();
    for (int i = 1; i <= from.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j <= to.length(); j++) {
        int replace = diagonal + (from.regionMatches(true, i - 1, to, j - 1, 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[to.length()];
  }
}
