package dev.weir.planner.edits;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.flink.types.RowKind;

/** One job's input and output. The job runs in this JVM, and finds its run by its id. */
final class Run {
  private static final Map<String, Run> BY_JOB = new ConcurrentHashMap<>();

  /** What a sink got. */
  record Output(RowKind kind, Map<String, String> values) {}

  final Feed feed;

  /** The sources that have emitted their first half. */
  final AtomicInteger paused = new AtomicInteger();

  /** Completed once nothing of the first half is on its way. */
  final CompletableFuture<Void> secondHalf = new CompletableFuture<>();

  /** By sink, for each half. */
  final List<Map<String, List<Output>>> outputs =
      List.of(new ConcurrentHashMap<>(), new ConcurrentHashMap<>());

  /** How often a sink is still to fail, each time at its first row of the second half. */
  final AtomicInteger crashes = new AtomicInteger();

  Run(Feed feed) {
    this.feed = feed;
  }

  static Run of(Object job) {
    return requireNonNull(BY_JOB.get(job.toString()));
  }

  void attach(Object job) {
    BY_JOB.put(job.toString(), this);
  }

  static void detach(Object job) {
    BY_JOB.remove(job.toString());
  }

  void record(String sink, Output output) {
    if (secondHalf.isDone() && crashes.getAndUpdate(left -> Math.max(0, left - 1)) > 0) {
      throw new IllegalStateException("The sink crashes, as asked.");
    }
    outputs
        .get(secondHalf.isDone() ? 1 : 0)
        .computeIfAbsent(sink, unused -> Collections.synchronizedList(new ArrayList<>()))
        .add(output);
  }

  List<Output> outputOf(String sink, int half) {
    return outputs.get(half).getOrDefault(sink, List.of());
  }
}
