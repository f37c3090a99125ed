package dev.weir.runtime.script;

import dev.weir.runtime.operator.SettingException;
import dev.weir.runtime.operator.StoreException;
import dev.weir.sql.SqlException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;

/** Boils a chain of exceptions down to one line. */
public final class Causes {
  /** What a stack overflow in Flink's planner means to the script's author. */
  public static final String TOO_DEEP =
      "An expression or a chain of views is too long for Flink's planner. Split it.";

  private static final int LONGEST = 1000;

  private Causes() {}

  /** The innermost cause's message, with its class where the message alone may say little. */
  public static String root(Throwable error) {
    Throwable root = rootOf(error);
    return isOurs(root) ? String.valueOf(root.getMessage()) : root.toString();
  }

  static Throwable rootOf(Throwable error) {
    List<Throwable> chain = chainOf(error);
    return chain.get(chain.size() - 1);
  }

  /** From the outermost inwards. Causes can form a circle. */
  private static List<Throwable> chainOf(Throwable error) {
    Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    List<Throwable> chain = new ArrayList<>();
    for (Throwable cause = error; cause != null && seen.add(cause); cause = cause.getCause()) {
      chain.add(cause);
    }
    return chain;
  }

  /** Whether both were first thrown by the same line of code. */
  static boolean haveOneOrigin(Throwable one, Throwable other) {
    return originOf(rootOf(one)).equals(originOf(rootOf(other)));
  }

  private static String originOf(Throwable root) {
    StackTraceElement[] trace = root.getStackTrace();
    return root.getClass().getName() + (trace.length == 0 ? "" : " at " + trace[0]);
  }

  /** Flink's parser stumbles over the missing message of an overflow, and loses the overflow. */
  private static boolean isOverflow(Throwable root) {
    return root instanceof StackOverflowError
        || (root instanceof NullPointerException && originOf(root).contains(".CalciteParser."));
  }

  private static boolean isOurs(Throwable error) {
    return error instanceof StoreException
        || error instanceof SqlException
        || error instanceof SettingException;
  }

  /** Each message that adds something, the root cause first: Managed Flink cuts an error short. */
  static String summary(Throwable error, UnaryOperator<String> redact) {
    if (isOurs(rootOf(error))) {
      return redact.apply(root(error));
    }
    if (isOverflow(rootOf(error))) {
      return TOO_DEEP;
    }
    List<String> messages = new ArrayList<>();
    for (Throwable cause : chainOf(error)) {
      boolean telling =
          cause.getMessage() != null && !(cause instanceof ReflectiveOperationException);
      // Some go on to list a table's options, or all that the grammar would take.
      String message =
          redact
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
