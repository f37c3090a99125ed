package dev.weir.runtime.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A value that is computed from one row. */
public abstract class Expression {
  public final ColumnType type;

  private Expression(ColumnType type) {
    this.type = type;
  }

  /** Empty unless this is a call of that function. */
  public List<Expression> operandsOf(String function) {
    return this instanceof Call && ((Call) this).function.name.equals(function)
        ? ((Call) this).operands
        : List.of();
  }

  /** A column of the input. */
  public static final class Column extends Expression {
    public final int index;

    /** In MATCH_RECOGNIZE, the pattern variable whose row is meant. */
    public final @Nullable String variable;

    public Column(ColumnType type, int index, @Nullable String variable) {
      super(type);
      this.index = index;
      this.variable = variable;
    }
  }

  /** A field of a value that is itself a row. */
  public static final class Field extends Expression {
    public final Expression row;
    public final String name;

    public Field(ColumnType type, Expression row, String name) {
      super(type);
      this.row = row;
      this.name = name;
    }
  }

  /** A constant. */
  public static final class Literal extends Expression {

    /** With its type, where the value does not imply that. */
    public final String text;

    /** Without its type. */
    public final String value;

    public Literal(ColumnType type, String text, String value) {
      super(type);
      this.text = text;
      this.value = value;
    }
  }

  /** An operator or a function. */
  public static final class Call extends Expression {
    public final SqlFunction function;
    public final List<Expression> operands;

    public Call(ColumnType type, SqlFunction function, List<Expression> operands) {
      super(type);
      this.function = function;
      this.operands = operands;
    }
  }
}
