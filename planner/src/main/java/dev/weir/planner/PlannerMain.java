package dev.weir.planner;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.planner.offline.Confinement;
import dev.weir.planner.protocol.Scratch;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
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
    if ("allow".equals(System.getProperty("java.security.manager"))) {
      Confinement.install();
    }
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
      answers.println(RequestHandler.to(line));
      answers.flush();
    } catch (Throwable e) {
      // Not even the failure could be put into words. The parent notices a death at once.
      try {
        System.err.println("Error " + e.getClass().getName());
      } finally {
        Runtime.getRuntime().halt(1);
      }
    }
  }
}
