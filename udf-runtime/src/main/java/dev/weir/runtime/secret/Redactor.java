package dev.weir.runtime.secret;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import dev.weir.sql.JobSignals;
import java.io.Serializable;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.flink.util.function.SupplierWithException;
import org.apache.flink.util.function.ThrowingRunnable;
import org.jspecify.annotations.Nullable;

/**
 * Takes secrets out of messages and exceptions. A parser's error quotes only a piece of its input,
 * so pieces are taken out too.
 */
public final class Redactor implements Serializable {
  public static final Redactor NONE = new Redactor(List.of());

  private static final long serialVersionUID = 1L;
  private static final String MASK = "******";

  /** Any stretch of a secret of this length counts as a piece of it. */
  private static final int STRETCH = 6;

  /** So does a word of it of this length, where it stands as a word. */
  private static final int WORD = 3;

  private static final int MAX_CAUSE_LENGTH = 1000;

  private final List<String> secrets;

  public Redactor(Collection<String> secrets) {
    this.secrets = new ArrayList<>(secrets);
  }

  boolean isEmpty() {
    return secrets.isEmpty();
  }

  public String redact(String text) {
    BitSet hidden = new BitSet();
    for (String secret : secrets) {
      hideStretches(secret, text, hidden);
      hideWords(secret, text, hidden);
    }
    StringBuilder shown = new StringBuilder();
    for (int at = 0; at < text.length(); at++) {
      if (!hidden.get(at)) {
        shown.append(text.charAt(at));
      } else if (at == 0 || !hidden.get(at - 1)) {
        shown.append(MASK);
      }
    }
    return shown.toString();
  }

  private static void hideStretches(String secret, String text, BitSet hidden) {
    String folded = fold(text);
    for (String spelling : spellingsOf(secret)) {
      int length = Math.min(STRETCH, spelling.length());
      Set<String> stretches =
          IntStream.rangeClosed(0, spelling.length() - length)
              .mapToObj(at -> spelling.substring(at, at + length))
              .collect(toSet());
      for (int at = 0; at + length <= folded.length(); at++) {
        if (stretches.contains(folded.substring(at, at + length))) {
          hidden.set(at, at + length);
        }
      }
    }
  }

  /** As it is, and as SQL, a URL and JSON quote it. */
  private static Set<String> spellingsOf(String secret) {
    return Stream.of(
            secret,
            secret.replace("'", "''"),
            URLEncoder.encode(secret, UTF_8),
            secret.replace("\\", "\\\\").replace("\"", "\\\""))
        .map(Redactor::fold)
        .collect(toSet());
  }

  /** Unlike {@link String#toLowerCase}, it keeps each character in its place. */
  private static String fold(String text) {
    char[] characters = text.toCharArray();
    for (int at = 0; at < characters.length; at++) {
      characters[at] = Character.toLowerCase(Character.toUpperCase(characters[at]));
    }
    return new String(characters);
  }

  private static void hideWords(String secret, String text, BitSet hidden) {
    for (String word : secret.split("[\\s\"';=&,:@/]+")) {
      if (word.length() >= WORD && word.length() < STRETCH) {
        Matcher found =
            Pattern.compile("(?<!\\p{Alnum})" + Pattern.quote(fold(word)) + "(?!\\p{Alnum})")
                .matcher(fold(text));
        while (found.find()) {
          hidden.set(found.start(), found.end());
        }
      }
    }
  }

  /** What the work throws gets a root cause that is safe to show, and loses its secrets. */
  public <T, E extends Exception> T call(SupplierWithException<T, E> work) throws E {
    try {
      return work.get();
    } catch (VirtualMachineError fatal) {
      throw fatal;
    } catch (Exception | Error error) {
      if (isEmpty()) {
        throw error;
      }
      Throwable note = new Redacted(null, JobSignals.REDACTED_CAUSE + rootCause(error));
      // Flink acts on the class of some exceptions, so one is replaced only where it must be.
      if (!holdsSecret(error, identitySet())) {
        error.addSuppressed(note);
        throw error;
      }
      Redacted copy = copy(error, identitySet());
      copy.addSuppressed(note);
      throw copy;
    }
  }

  public <E extends Exception> void run(ThrowingRunnable<E> work) throws E {
    this.<Boolean, E>call(
        () -> {
          work.run();
          return true;
        });
  }

  private String rootCause(Throwable error) {
    Set<Throwable> seen = identitySet();
    Throwable root = error;
    while (root.getCause() != null && seen.add(root)) {
      root = root.getCause();
    }
    String line = withoutSecrets(root).toString().replaceAll("\\s+", " ");
    return line.length() > MAX_CAUSE_LENGTH ? line.substring(0, MAX_CAUSE_LENGTH) + "..." : line;
  }

  private boolean holdsSecret(@Nullable Throwable error, Set<Throwable> seen) {
    if (error == null || !seen.add(error)) {
      return false;
    }
    String message = String.valueOf(error.getMessage());
    return !redact(message).equals(message)
        || holdsSecret(error.getCause(), seen)
        || Stream.of(error.getSuppressed()).anyMatch(other -> holdsSecret(other, seen));
  }

  private Redacted copy(Throwable error, Set<Throwable> seen) {
    seen.add(error);
    Redacted copy = withoutSecrets(error);
    copy.setStackTrace(error.getStackTrace());
    if (error.getCause() != null && !seen.contains(error.getCause())) {
      copy.initCause(copy(error.getCause(), seen));
    }
    for (Throwable other : error.getSuppressed()) {
      if (!seen.contains(other)) {
        copy.addSuppressed(copy(other, seen));
      }
    }
    return copy;
  }

  private Redacted withoutSecrets(Throwable error) {
    String message = error.getMessage();
    return new Redacted(error.getClass().getName(), message == null ? null : redact(message));
  }

  private static Set<Throwable> identitySet() {
    return Collections.newSetFromMap(new IdentityHashMap<>());
  }

  /** Stands for an exception, under that exception's name. */
  private static final class Redacted extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final String className;

    Redacted(@Nullable String className, @Nullable String message) {
      super(message);
      this.className = className == null ? getClass().getName() : className;
      setStackTrace(new StackTraceElement[0]);
    }

    @Override
    public String toString() {
      return getMessage() == null ? className : className + ": " + getMessage();
    }
  }
}
