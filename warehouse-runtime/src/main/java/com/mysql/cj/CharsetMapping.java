package com.mysql.cj;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Tells Debezium how to decode the text in a binlog. */
public class CharsetMapping {
  private static final Map<String, String> ENCODINGS =
      new TreeMap<>(
          Map.ofEntries(
              Map.entry("utf8", "UTF-8"),
              Map.entry("utf8mb3", "UTF-8"),
              Map.entry("utf8mb4", "UTF-8"),
              Map.entry("ascii", "US-ASCII"),
              Map.entry("latin1", "Cp1252"),
              Map.entry("latin2", "ISO-8859-2"),
              Map.entry("cp1250", "Cp1250"),
              Map.entry("cp1251", "Cp1251"),
              Map.entry("binary", "ISO-8859-1"),
              Map.entry("gb2312", "GB2312"),
              Map.entry("gbk", "GBK"),
              Map.entry("gb18030", "GB18030"),
              Map.entry("big5", "Big5"),
              Map.entry("sjis", "Shift_JIS"),
              Map.entry("ujis", "EUC-JP"),
              Map.entry("euckr", "EUC-KR"),
              Map.entry("ucs2", "UTF-16BE"),
              Map.entry("utf16", "UTF-16BE"),
              Map.entry("utf32", "UTF-32BE")));

  private static final List<String> CHARSETS = List.copyOf(ENCODINGS.keySet());
  private static final List<String> ORDERS =
      List.of(
          "bin",
          "general_ci",
          "general_cs",
          "unicode_ci",
          "unicode_520_ci",
          "swedish_ci",
          "chinese_ci",
          "japanese_ci",
          "korean_ci",
          "0900_ai_ci",
          "0900_as_cs",
          "0900_bin");

  /** Refuses a character set that it does not know, where Debezium would guess. */
  protected static String getStaticJavaEncodingForMysqlCharset(String charset) {
    String encoding = ENCODINGS.get(charset.toLowerCase(Locale.ROOT));
    if (encoding == null) {
      throw new IllegalArgumentException(
          "Cannot read text in the character set " + charset + ". Weir reads " + CHARSETS + ".");
    }
    return encoding;
  }

  /** Debezium only goes through the indexes to find a collation's character set, so any will do. */
  public static @Nullable String getStaticCollationNameForCollationIndex(Integer index) {
    String charset = getStaticMysqlCharsetNameForCollationIndex(index);
    return charset == null ? null : charset + "_" + ORDERS.get(index % ORDERS.size());
  }

  public static @Nullable String getStaticMysqlCharsetNameForCollationIndex(Integer index) {
    int charset = index / ORDERS.size();
    return charset < CHARSETS.size() ? CHARSETS.get(charset) : null;
  }
}
