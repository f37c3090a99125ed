package dev.weir.runtime.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import dev.weir.sql.Sha256;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A thing that state depends on. It has three faces: a label for users, a digest for ids, and a
 * definition by which {@link Equivalence} compares it across two scripts. The definition may hold
 * more than the digest does, or less. Two terms are {@link #equals equal} if their digests are.
 */
public final class Term {
  private static final int MAX_LABEL_LENGTH = 80;

  private final String label;
  private final String digest;
  private final List<?> definition;
  private final @Nullable String function;
  private final List<Term> operands;

  /** Terms whose order means nothing. */
  static final class Unordered {
    final List<Term> terms;

    Unordered(Collection<Term> terms) {
      this.terms = sorted(terms);
    }
  }

  private Term(
      String label,
      String digest,
      List<?> definition,
      @Nullable String function,
      List<Term> operands) {
    this.label =
        label.length() > MAX_LABEL_LENGTH
            ? label.substring(0, MAX_LABEL_LENGTH - 3) + "..."
            : label;
    this.digest = digest;
    this.definition = definition;
    this.function = function;
    this.operands = operands;
  }

  /** The parts make both its digest and its definition. */
  static Term of(String label, Object... parts) {
    return new Term(label, digest(parts), List.of(parts), null, List.of());
  }

  /** A term that is just what it says. */
  static Term plain(Object text) {
    return of(text.toString(), text);
  }

  /** Each part counts by its text, and a collection by its elements in their order. */
  static String digest(Object... parts) {
    StringBuilder all = new StringBuilder();
    for (Object given : parts) {
      Object part = given instanceof Unordered ? ((Unordered) given).terms : given;
      String text =
          part instanceof Collection ? digest(((Collection<?>) part).toArray()) : part.toString();
      all.append(text.length()).append(':').append(text);
    }
    return Sha256.of(all.toString().getBytes(UTF_8)).substring(0, 32);
  }

  static List<Term> sorted(Collection<Term> terms) {
    return terms.stream().sorted(Comparator.comparing(Term::toString)).collect(toList());
  }

  public static String labels(Collection<Term> terms) {
    return terms.stream().map(Term::label).collect(joining(", "));
  }

  Term labelled(String other) {
    return new Term(other, digest, definition, function, operands);
  }

  /** With the same digest, and another definition. */
  Term definedAs(Object... parts) {
    return new Term(label, digest, List.of(parts), function, operands);
  }

  /** With the same digest, and in all else the other term. */
  Term standingFor(Term other) {
    return new Term(label, digest, other.definition, other.function, other.operands);
  }

  /** Notes that a row's value follows from these terms alone. A constant has none. */
  Term computedBy(String name, List<Term> from) {
    return new Term(label, digest, definition, name, from);
  }

  List<?> definition() {
    return definition;
  }

  /** Empty if its value is given, as a source's column or an aggregate is. */
  public Optional<String> function() {
    return Optional.ofNullable(function);
  }

  public List<Term> operands() {
    return operands;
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
