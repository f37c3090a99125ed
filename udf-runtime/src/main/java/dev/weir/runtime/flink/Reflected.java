package dev.weir.runtime.flink;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toList;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An object of Flink's planner. Its classes sit behind a class loader of their own, so that it can
 * be reached only by reflection.
 */
public final class Reflected {
  private final Object target;

  public Reflected(Object target) {
    this.target = target;
  }

  public Reflected field(String name) {
    return optional(name).orElseThrow(() -> otherFlink(name));
  }

  /** Empty if the field holds null. */
  public Optional<Reflected> optional(String name) {
    try {
      return Optional.ofNullable(declared(name).get(target)).map(Reflected::new);
    } catch (IllegalAccessException e) {
      throw otherFlink(name);
    }
  }

  public boolean has(String field) {
    return find(field).isPresent();
  }

  public void set(String field, Object value) {
    try {
      declared(field).set(target, value);
    } catch (IllegalAccessException e) {
      throw otherFlink(field);
    }
  }

  /** Calls a public method. A method that returns nothing or null gives an empty list. */
  public Reflected call(String method, Object... arguments) {
    return invoke(target.getClass(), method, arguments);
  }

  /** Calls a static method of a class that stands beside this object's. */
  public Reflected callStatic(String className, String method, Object... arguments) {
    try {
      return invoke(
          Class.forName(className, true, target.getClass().getClassLoader()), method, arguments);
    } catch (ClassNotFoundException e) {
      throw otherFlink(className);
    }
  }

  /** The simple name of its class. */
  public String kind() {
    return target.getClass().getSimpleName();
  }

  /** Whether its class, or one that it extends, has the simple name. */
  public boolean is(String kind) {
    return classes().anyMatch(type -> type.getSimpleName().equals(kind));
  }

  public <T> T as(Class<T> type) {
    return type.cast(target);
  }

  public boolean isTrue() {
    return as(Boolean.class);
  }

  public int number() {
    return as(Number.class).intValue();
  }

  /** The elements of an array or of anything iterable. */
  public List<Reflected> list() {
    List<Reflected> elements = new ArrayList<>();
    if (target instanceof Iterable) {
      ((Iterable<?>) target).forEach(element -> elements.add(new Reflected(element)));
    } else {
      for (int i = 0; i < Array.getLength(target); i++) {
        elements.add(new Reflected(Array.get(target, i)));
      }
    }
    return elements;
  }

  public List<Integer> numbers() {
    return list().stream().map(Reflected::number).collect(toList());
  }

  /** The entries of a map, in its own order, by the text of their keys. */
  public Map<String, Reflected> entries() {
    Map<String, Reflected> entries = new LinkedHashMap<>();
    ((Map<?, ?>) target).forEach((key, value) -> entries.put(key.toString(), new Reflected(value)));
    return entries;
  }

  private Reflected invoke(Class<?> type, String name, Object... arguments) {
    Object[] values =
        Stream.of(arguments)
            .map(value -> value instanceof Reflected ? ((Reflected) value).target : value)
            .toArray();
    Method method =
        Stream.of(type.getMethods())
            .filter(found -> found.getName().equals(name) && takes(found, values))
            .findFirst()
            .orElseThrow(() -> otherFlink(name));
    try {
      method.trySetAccessible();
      return new Reflected(requireNonNullElse(method.invoke(target, values), List.of()));
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof Error) {
        throw (Error) e.getCause();
      }
      throw e.getCause() instanceof RuntimeException
          ? (RuntimeException) e.getCause()
          : new IllegalStateException(e.getCause());
    } catch (IllegalAccessException e) {
      throw otherFlink(name);
    }
  }

  private static boolean takes(Method method, Object[] values) {
    Class<?>[] types = method.getParameterTypes();
    return types.length == values.length
        && IntStream.range(0, types.length)
            .allMatch(i -> types[i].isPrimitive() || types[i].isInstance(values[i]));
  }

  private Field declared(String name) {
    Field field = find(name).orElseThrow(() -> otherFlink(name));
    field.setAccessible(true);
    return field;
  }

  private Optional<Field> find(String name) {
    return classes()
        .flatMap(type -> Stream.of(type.getDeclaredFields()))
        .filter(field -> field.getName().equals(name))
        .findFirst();
  }

  private Stream<Class<?>> classes() {
    return Stream.iterate(target.getClass(), Objects::nonNull, Class::getSuperclass);
  }

  private IllegalStateException otherFlink(String member) {
    return new IllegalStateException(
        "Weir needs the planner of Flink 1.20, but cannot read " + member + " of " + kind() + ".");
  }

  /** Two are equal if they stand for the very same object. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Reflected && ((Reflected) other).target == target;
  }

  @Override
  public int hashCode() {
    return System.identityHashCode(target);
  }

  @Override
  public String toString() {
    return target.toString();
  }
}
