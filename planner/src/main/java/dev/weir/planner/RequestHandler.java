package dev.weir.planner;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.weir.planner.check.Checker;
import dev.weir.planner.compare.Planner;
import dev.weir.planner.preview.Previewer;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.protocol.Wire;
import dev.weir.runtime.script.Causes;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryUsage;

/** Turns a question's line into an answer's line, whatever is thrown on the way. */
final class RequestHandler {
  private static final int MAX_CAUSE_LENGTH = 1000;

  private RequestHandler() {}

  static String to(String line) throws JsonProcessingException {
    Wire.Question question;
    try {
      question = Wire.JSON.readValue(line, Wire.Question.class);
    } catch (JsonProcessingException e) {
      // Its message may quote the script.
      return failure("it cannot read the request (" + e.getClass().getSimpleName() + ")");
    }
    try {
      return Wire.JSON.writeValueAsString(answer(question));
    } catch (Throwable e) {
      // Flink throws checked exceptions that it does not declare.
      String cause = Checker.redact(Causes.root(e), scriptsOf(question));
      return failure(cause.substring(0, Math.min(cause.length(), MAX_CAUSE_LENGTH)));
    }
  }

  private static Object answer(Wire.Question question) {
    if (question.plan() != null) {
      return Planner.plan(question.plan());
    }
    return question.preview() != null ? Previewer.preview(question.preview()) : memory();
  }

  private static String failure(String cause) throws JsonProcessingException {
    return Wire.FAILURE + Wire.JSON.writeValueAsString(cause);
  }

  private static String scriptsOf(Wire.Question question) {
    PlanRequest plan = question.plan();
    if (plan != null) {
      return plan.to().sql() + "\n" + (plan.from() == null ? "" : plan.from().sql());
    }
    return question.preview() == null ? "" : question.preview().sql();
  }

  private static Wire.Memory memory() {
    // Only each fourth full collection leaves no dead space behind.
    long heap = Long.MAX_VALUE;
    for (int i = 0; i < 4; i++) {
      System.gc();
      heap = Math.min(heap, ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
    }
    return new Wire.Memory(
        heap,
        ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getName().equals("Metaspace"))
            .map(MemoryPoolMXBean::getUsage)
            .mapToLong(MemoryUsage::getUsed)
            .sum());
  }
}
