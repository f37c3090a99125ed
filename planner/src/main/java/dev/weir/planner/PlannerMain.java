package dev.weir.planner;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.planner.compare.Planner;
import dev.weir.planner.preview.Previewer;
import dev.weir.planner.protocol.Scratch;
import dev.weir.planner.protocol.Wire;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.nio.file.Path;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Answers questions from standard input until it closes, as it does when the parent dies. */
public final class PlannerMain {
  /** Calcite recurses once for each operator of an expression. */
  private static final long STACK_BYTES = 64L << 20;

  private PlannerMain() {}

  public static void main(String[] args) throws IOException {
    PrintStream answers = System.out;
    // Scripts can print, and nothing but answers may reach the parent.
    System.setOut(new PrintStream(OutputStream.nullOutputStream()));
    ExecutorService worker =
        Executors.newSingleThreadExecutor(work -> new Thread(null, work, "planner", STACK_BYTES));
    new BufferedReader(new InputStreamReader(System.in, UTF_8))
        .lines()
        .forEach(question -> worker.execute(() -> answer(question, answers)));
    Path own = Path.of(System.getProperty("java.io.tmpdir"));
    if (own.getFileName().toString().startsWith("weir-planner-")) {
      Scratch.delete(own);
    }
    Runtime.getRuntime().halt(0);
  }

  private static void answer(String line, PrintStream answers) {
    try {
      Wire.Question question = Wire.JSON.readValue(line, Wire.Question.class);
      Object answer;
      if (question.plan() != null) {
        answer = Planner.plan(question.plan());
      } else {
        answer = question.preview() != null ? Previewer.preview(question.preview()) : memory();
      }
      answers.println(Wire.JSON.writeValueAsString(answer));
      answers.flush();
    } catch (IOException | RuntimeException | Error e) {
      // What is left of this JVM cannot be trusted with the next script.
      System.err.println("Error " + e);
      Runtime.getRuntime().halt(1);
    }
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
            .mapToLong(usage -> usage.getUsed())
            .sum());
  }
}
