package dev.weir.planner.preview;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import dev.weir.planner.protocol.Wire;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Shows how rows differ from the expected ones, which name only the columns that matter. */
final class RowDiff {
  private static final int MAX_LINES = 20;

  private RowDiff() {}

  /** No lines if they agree, in any order. */
  static List<String> unordered(
      String title,
      List<Map<String, @Nullable Object>> expected,
      List<Map<String, @Nullable Object>> actual) {
    // A row that names few columns may fit several, so each may have to give way to a later one.
    int[] claimant = new int[actual.size()];
    Arrays.fill(claimant, -1);
    List<Map<String, @Nullable Object>> missing = new ArrayList<>();
    for (int i = 0; i < expected.size(); i++) {
      if (!claim(i, expected, actual, claimant, new boolean[actual.size()])) {
        missing.add(expected.get(i));
      }
    }
    List<Map<String, @Nullable Object>> extra = new ArrayList<>();
    IntStream.range(0, actual.size())
        .filter(i -> claimant[i] < 0)
        .forEach(i -> extra.add(actual.get(i)));
    List<String> lines = new ArrayList<>();
    for (Map<String, @Nullable Object> row : missing) {
      Optional<Map<String, @Nullable Object>> nearest =
          extra.stream()
              .min(Comparator.comparing(other -> differing(row, other).size()))
              .filter(other -> differing(row, other).size() < row.size());
      nearest.ifPresent(extra::remove);
      lines.addAll(pair(row, nearest.orElse(null)));
    }
    extra.forEach(row -> lines.add("+ " + text(row)));
    return titled(title, lines, expected.size(), actual.size());
  }

  static List<String> ordered(
      String title,
      List<Map<String, @Nullable Object>> expected,
      List<Map<String, @Nullable Object>> actual) {
    List<String> lines = new ArrayList<>();
    for (int i = 0; i < Math.max(expected.size(), actual.size()); i++) {
      Map<String, @Nullable Object> got = i < actual.size() ? actual.get(i) : null;
      if (i >= expected.size()) {
        lines.add("+ " + text(got));
      } else if (got == null || !differing(expected.get(i), got).isEmpty()) {
        lines.add("change " + (i + 1) + ":");
        lines.addAll(pair(expected.get(i), got));
      }
    }
    return titled(title, lines, expected.size(), actual.size());
  }

  private static boolean claim(
      int row,
      List<Map<String, @Nullable Object>> expected,
      List<Map<String, @Nullable Object>> actual,
      int[] claimant,
      boolean[] tried) {
    for (int i = 0; i < actual.size(); i++) {
      if (!tried[i] && differing(expected.get(row), actual.get(i)).isEmpty()) {
        tried[i] = true;
        if (claimant[i] < 0 || claim(claimant[i], expected, actual, claimant, tried)) {
          claimant[i] = row;
          return true;
        }
      }
    }
    return false;
  }

  private static List<String> pair(
      Map<String, @Nullable Object> expected, @Nullable Map<String, @Nullable Object> actual) {
    if (actual == null) {
      return List.of("- " + text(expected));
    }
    Map<String, @Nullable Object> shown = new LinkedHashMap<>();
    expected.keySet().forEach(column -> shown.put(column, actual.get(column)));
    return List.of(
        "- " + text(expected),
        "+ " + text(shown) + "   differs in " + String.join(", ", differing(expected, actual)));
  }

  private static List<String> differing(
      Map<String, @Nullable Object> expected, Map<String, @Nullable Object> actual) {
    return expected.keySet().stream()
        .filter(
            column ->
                !Objects.equals(comparable(expected.get(column)), comparable(actual.get(column))))
        .toList();
  }

  /** 1, 1.0 and 1L are one number. */
  private static @Nullable Object comparable(@Nullable Object value) {
    if (value instanceof Map<?, ?> map) {
      Map<Object, @Nullable Object> entries = new HashMap<>();
      map.forEach((key, entry) -> entries.put(key, comparable(entry)));
      return entries;
    }
    if (value instanceof List<?> list) {
      return list.stream().map(RowDiff::comparable).toList();
    }
    return value instanceof Number number && Double.isFinite(number.doubleValue())
        ? new BigDecimal(number.toString()).stripTrailingZeros()
        : value;
  }

  private static List<String> titled(String title, List<String> lines, int expected, int actual) {
    if (lines.isEmpty()) {
      return lines;
    }
    List<String> all =
        new ArrayList<>(
            List.of("%s: expected %d (-), got %d (+)".formatted(title, expected, actual)));
    lines.stream().limit(MAX_LINES).forEach(line -> all.add("  " + line));
    if (lines.size() > MAX_LINES) {
      all.add("  and " + (lines.size() - MAX_LINES) + " more lines");
    }
    return all;
  }

  private static String text(@Nullable Object row) {
    try {
      return Wire.JSON.writer().without(JsonWriteFeature.ESCAPE_NON_ASCII).writeValueAsString(row);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }
}
