package dev.weir.runtime.model;

import java.math.BigInteger;

/** The SQL type of a column or an expression. */
public final class ColumnType {

  /** Within one family, a value means the same in each type that can hold it. */
  public enum Family {
    INTEGER,
    DECIMAL,
    TEXT,
    FLOAT,
    DOUBLE,
    TIMESTAMP,
    INSTANT,
    ROW,
    COLLECTION,
    OTHER
  }

  /** Whether operators can go by the column as their clock. */
  public enum TimeAttribute {
    NONE,
    EVENT_TIME,
    PROCESSING_TIME
  }

  public final Family family;

  /** As a serializer knows it: with its nullability, and without its time attribute. */
  public final String text;

  public final String nullableText;

  /** An integer's bytes, a decimal's digits, or a text's greatest length. */
  public final int precision;

  public final int scale;
  public final TimeAttribute time;

  public ColumnType(
      Family family,
      String text,
      String nullableText,
      int precision,
      int scale,
      TimeAttribute time) {
    this.family = family;
    this.text = text;
    this.nullableText = nullableText;
    this.precision = precision;
    this.scale = scale;
    this.time = time;
  }

  public boolean isNullable() {
    return text.equals(nullableText);
  }

  /** Whether it can hold each value of the other type, NULL aside. */
  public boolean covers(ColumnType other) {
    if (family != other.family) {
      return family == Family.DECIMAL
          && other.family == Family.INTEGER
          && precision - scale >= other.digits();
    }
    switch (family) {
      case INTEGER:
      case TEXT:
        return precision >= other.precision;
      case DECIMAL:
        return scale >= other.scale && precision - scale >= other.precision - other.scale;
      default:
        return nullableText.equals(other.nullableText);
    }
  }

  public boolean isNumber() {
    return family == Family.INTEGER
        || family == Family.DECIMAL
        || family == Family.FLOAT
        || family == Family.DOUBLE;
  }

  /** Of an integer's largest value. */
  private int digits() {
    return BigInteger.ONE.shiftLeft(precision * Byte.SIZE - 1).toString().length();
  }

  /** What stays the same when the type is widened, or when a row type gains a field. */
  public String ignoringWidth() {
    switch (family) {
      case INTEGER:
      case DECIMAL:
      case TEXT:
      case ROW:
      case COLLECTION:
        return family.name();
      default:
        return nullableText;
    }
  }
}
