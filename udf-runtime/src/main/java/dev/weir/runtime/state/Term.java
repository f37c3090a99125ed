package dev.weir.runtime.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.weir.sql.Sha256;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** A thing that state depends on. The digest says what it is, and the label what users call it. */
public final class Term {
  private static final int MAX_LABEL_LENGTH = 80;

  private final String label;
  private final String digest;

  private Term(String label, String digest) {
    this.label =
        label.length() > MAX_LABEL_LENGTH
            ? label.substring(0, MAX_LABEL_LENGTH - 3) + "..."
            : label;
    this.digest = digest;
  }

  /** The label is no part of the digest. */
  static Term of(String label, Object... parts) {
    return new Term(label, digest(parts));
  }

  /** A term that is just what it says. */
  static Term plain(Object text) {
    return of(text.toString(), text);
  }

  /** Each part counts by its text, and a collection by its elements in their order. */
  static String digest(Object... parts) {
    StringBuilder all = new StringBuilder();
    for (Object part : parts) {
      String text =
          part instanceof Collection ? digest(((Collection<?>) part).toArray()) : part.toString();
      all.append(text.length()).append(':').append(text);
    }
    return Sha256.of(all.toString().getBytes(UTF_8)).substring(0, 32);
  }

  static String labels(Collection<Term> terms) {
    return terms.stream().map(Term::label).collect(joining(", "));
  }

  Term labelled(String other) {
    return new Term(other, digest);
  }

  public String label() {
    return label;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Term && ((Term) other).digest.equals(digest);
  }

  @Override
  public int hashCode() {
    return digest.hashCode();
  }

  /** The digest. */
  @Override
  public String toString() {
    return digest;
  }
}
