package dev.weir.runtime.script;

import dev.weir.runtime.operator.SettingException;
import dev.weir.runtime.operator.StoreException;
import dev.weir.sql.SqlException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** Boils a chain of exceptions down to one line. */
public final class Causes {
  private static final int LONGEST = 1000;

  private Causes() {}

  /** The innermost cause's message, with its class where the message alone may say little. */
  public static String root(Throwable error) {
    Throwable root = rootOf(error);
    return isOurs(root) ? String.valueOf(root.getMessage()) : root.toString();
  }

  private static Throwable rootOf(Throwable error) {
    return error.getCause() == null ? error : rootOf(error.getCause());
  }

  private static boolean isOurs(Throwable error) {
    return error instanceof StoreException
        || error instanceof SqlException
        || error instanceof SettingException;
  }

  /** Each message that adds something, the root cause first: Managed Flink cuts an error short. */
  static String summary(Throwable error, UnaryOperator<String> discreet) {
    if (isOurs(rootOf(error))) {
      return discreet.apply(root(error));
    }
    List<String> messages = new ArrayList<>();
    for (Throwable cause = error; cause != null; cause = cause.getCause()) {
      boolean telling =
          cause.getMessage() != null && !(cause instanceof ReflectiveOperationException);
      // Some go on to list a table's options, or all that the grammar would take.
      String message =
          discreet
              .apply(String.valueOf(telling ? cause.getMessage() : cause))
              .split("Was expecting|Supported options:|Table options are:", 2)[0]
              .replaceAll("\\s+", " ")
              .strip();
      if (messages.stream().noneMatch(outer -> outer.contains(message))) {
        messages.add(0, message);
      }
    }
    String line = String.join(" <- ", messages);
    return line.length() > LONGEST ? line.substring(0, LONGEST) + "..." : line;
  }
}
