package dev.weir.runtime.function;

import static java.util.Objects.requireNonNullElse;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Locale;
import java.util.regex.Pattern;
import org.apache.flink.table.functions.ScalarFunction;
import org.jspecify.annotations.Nullable;

/**
 * {@code try_epoch_millis(text)}: a time as milliseconds since 1970, or NULL. It reads ISO 8601,
 * with a T or a space and in UTC unless it has an offset, and seconds or milliseconds since 1970.
 */
public final class TryEpochMillis extends ScalarFunction {
  private static final long serialVersionUID = 1L;

  /** As milliseconds this is in 1973, as seconds in the year 5138. Smaller numbers are seconds. */
  private static final BigDecimal FIRST_MILLIS = BigDecimal.valueOf(100_000_000_000L);

  private static final long YEAR_10000 = 253_402_300_800_000L;
  private static final Pattern NUMBER = Pattern.compile("[0-9]{1,15}(\\.[0-9]{1,9})?");
  private static final DateTimeFormatter ISO =
      new DateTimeFormatterBuilder()
          .parseCaseInsensitive()
          .append(DateTimeFormatter.ISO_LOCAL_DATE_TIME)
          .parseLenient()
          .optionalStart()
          .appendOffset("+HH", "Z")
          .toFormatter(Locale.ROOT)
          .withResolverStyle(ResolverStyle.STRICT);

  public @Nullable Long eval(@Nullable String text) {
    if (text == null) {
      return null;
    }
    try {
      long millis = parse(text.strip());
      return isInRange(millis) ? millis : null;
    } catch (DateTimeException | ArithmeticException e) {
      return null;
    }
  }

  private static long parse(String text) {
    if (NUMBER.matcher(text).matches()) {
      BigDecimal number = new BigDecimal(text);
      return (number.compareTo(FIRST_MILLIS) < 0 ? number.movePointRight(3) : number).longValue();
    }
    TemporalAccessor time = ISO.parse(text.replace(' ', 'T'));
    ZoneOffset offset = requireNonNullElse(time.query(TemporalQueries.offset()), ZoneOffset.UTC);
    return LocalDateTime.from(time).toInstant(offset).toEpochMilli();
  }

  static boolean isInRange(long millis) {
    return millis >= 0 && millis < YEAR_10000;
  }
}
