package dev.weir.runtime.state;

import static java.util.stream.Collectors.toList;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Tells whether terms of two scripts stand for the same values, whatever their ids say. */
public final class Equivalence {
  private final Map<Term, Term> aliases;
  private final Map<List<?>, String> keys = new IdentityHashMap<>();

  /**
   * @param aliases from a source's table in one script, to the one that it continues in the other
   */
  public Equivalence(Map<Term, Term> aliases) {
    this.aliases = aliases;
  }

  /** Equal for equivalent terms. */
  public String keyOf(Term term) {
    List<?> definition = aliases.getOrDefault(term, term).definition();
    String key = keys.get(definition);
    if (key == null) {
      key = keyOfPart(definition);
      keys.put(definition, key);
    }
    return key;
  }

  public List<String> keysOf(Collection<Term> terms) {
    return terms.stream().map(this::keyOf).collect(toList());
  }

  public boolean same(Term one, Term other) {
    return keyOf(one).equals(keyOf(other));
  }

  public boolean same(List<Term> some, List<Term> others) {
    return keysOf(some).equals(keysOf(others));
  }

  /**
   * The term, and all that it is made from.
   *
   * @param opaque the keys of terms that are not looked into
   */
  public List<Term> partsOf(Term term, Set<String> opaque) {
    Map<String, Term> parts = new LinkedHashMap<>();
    Deque<Object> open = new ArrayDeque<>(List.of(term));
    while (!open.isEmpty()) {
      Object part = open.pop();
      if (part instanceof Term) {
        String key = keyOf((Term) part);
        if (parts.putIfAbsent(key, (Term) part) == null && !opaque.contains(key)) {
          open.addAll(((Term) part).definition());
        }
      } else if (part instanceof Term.Unordered) {
        open.addAll(((Term.Unordered) part).terms);
      } else if (part instanceof Collection) {
        open.addAll((Collection<?>) part);
      }
    }
    return List.copyOf(parts.values());
  }

  private String keyOfPart(Object part) {
    if (part instanceof Term) {
      return keyOf((Term) part);
    }
    if (part instanceof Term.Unordered) {
      return Term.digest(
          ((Term.Unordered) part).terms.stream().map(this::keyOf).sorted().toArray());
    }
    return part instanceof Collection
        ? Term.digest(((Collection<?>) part).stream().map(this::keyOfPart).toArray())
        : part.toString();
  }
}
