package dev.weir.runtime.function;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A way to spell times. It reads what can mean only one time, and guesses nothing. */
final class TimeFormat {
  private static final String AUTO = "auto";
  private static final String SECONDS = "epoch-seconds";
  private static final String MILLIS = "epoch-millis";
  private static final Pattern NUMBER = Pattern.compile("[0-9]{1,15}(\\.[0-9]{1,9})?");
  private static final Pattern YEAR_FIRST =
      Pattern.compile("^([0-9]{4})[/.]([0-9]{1,2})[/.]([0-9]{1,2})");

  private static final DateTimeFormatter USUAL =
      strict(
          new DateTimeFormatterBuilder()
              .parseCaseInsensitive()
              .appendPattern("[uuuu-M-d][d MMM uuuu][MMM d, uuuu]['T'][ ]H:mm[:ss")
              .appendFraction(ChronoField.NANO_OF_SECOND, 0, 9, true)
              .appendPattern("][ ]['UTC']")
              .parseLenient()
              .optionalStart()
              .appendOffset("+HH", "Z")
              .optionalEnd());

  private final String format;
  private final String zoneName;
  private final ZoneId zone;
  private final DateTimeFormatter formatter;

  /** Throws {@link IllegalArgumentException} with the reason if either is unusable. */
  TimeFormat(String format, String zone) {
    this.format = format;
    zoneName = zone;
    try {
      this.zone = ZoneId.of(zone);
    } catch (DateTimeException e) {
      throw new IllegalArgumentException(
          "'" + zone + "' is not a time zone such as UTC or Asia/Shanghai.");
    }
    formatter = List.of(AUTO, SECONDS, MILLIS).contains(format) ? USUAL : ofPattern(format);
  }

  private static DateTimeFormatter ofPattern(String pattern) {
    try {
      DateTimeFormatter formatter =
          strict(
              new DateTimeFormatterBuilder()
                  .parseCaseInsensitive()
                  .appendPattern(pattern)
                  .parseDefaulting(ChronoField.ERA, 1));
      // Such as hh without a, or mm for the month, would parse no row at all.
      LocalDateTime.from(
          formatter.parse(
              formatter.format(Instant.parse("2026-03-14T15:09:26Z").atZone(ZoneOffset.UTC))));
      return formatter;
    } catch (IllegalArgumentException | DateTimeException e) {
      throw new IllegalArgumentException(
          "'"
              + pattern
              + "' is not auto, epoch-seconds, epoch-millis, or a pattern of a date and a time such as dd/MM/yyyy HH:mm:ss.");
    }
  }

  private static DateTimeFormatter strict(DateTimeFormatterBuilder builder) {
    return builder.toFormatter(Locale.US).withResolverStyle(ResolverStyle.STRICT);
  }

  boolean is(String otherFormat, String otherZone) {
    return format.equals(otherFormat) && zoneName.equals(otherZone);
  }

  /** Milliseconds since 1970, or null. */
  @Nullable Long read(String given) {
    String text = given.strip();
    try {
      Long millis =
          formatter.equals(USUAL) && NUMBER.matcher(text).matches()
              ? ofNumber(new BigDecimal(text))
              : ofText(text);
      return millis != null && TryEpochMillis.isInRange(millis) ? millis : null;
    } catch (DateTimeException | ArithmeticException e) {
      return null;
    }
  }

  /** A number of another length may be a spreadsheet's day count, or a date such as 20260301. */
  private @Nullable Long ofNumber(BigDecimal number) {
    int digits = number.precision() - number.scale();
    if (format.equals(SECONDS) || (format.equals(AUTO) && digits == 10)) {
      return number.movePointRight(3).longValue();
    }
    return format.equals(MILLIS) || digits == 13 ? number.longValue() : null;
  }

  private @Nullable Long ofText(String text) {
    if (format.equals(SECONDS) || format.equals(MILLIS)) {
      return null;
    }
    boolean auto = format.equals(AUTO);
    TemporalAccessor time =
        formatter.parse(auto ? YEAR_FIRST.matcher(text).replaceFirst("$1-$2-$3") : text);
    ZoneId own = time.query(TemporalQueries.offset());
    ZoneId named =
        auto && text.toUpperCase(Locale.ROOT).endsWith("UTC")
            ? ZoneOffset.UTC
            : time.query(TemporalQueries.zoneId());
    return ZonedDateTime.of(
            LocalDateTime.from(time), own != null ? own : Objects.requireNonNullElse(named, zone))
        .toInstant()
        .toEpochMilli();
  }
}
