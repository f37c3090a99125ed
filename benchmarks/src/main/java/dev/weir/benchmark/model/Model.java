package dev.weir.benchmark.model;

import java.util.function.Consumer;

/** What a model server answers. */
public interface Model {
  /** The action is empty for a plain GET, with which a contender asks for the counts. */
  void serve(String action, String body, Consumer<String> reply);
}
