package dev.weir.benchmark.help;

import dev.weir.sandbox.process.Folders;
import dev.weir.sandbox.process.Installation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Times {@code weir --help} against a Java program that prints one word. */
public final class HelpBenchmark {
  private static final int RUNS = 31;

  private HelpBenchmark() {}

  /** What the command is compared with. */
  public static final class Hello {
    private Hello() {}

    public static void main(String[] args) {
      System.out.println("hello");
    }
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    Path home = Installation.current().home();
    Path unpacked = home.resolve("benchmarks/target/help");
    Folders.delete(unpacked);
    millis(
        List.of(
            "tar",
            "-xzf",
            home.resolve("cli/target/weir.tar.gz").toString(),
            "-C",
            Files.createDirectories(unpacked).toString()));
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    List<String> names =
        List.of("Hello world", "The package's `weir --help`", "The checkout's `./weir --help`");
    List<List<String>> commands =
        List.of(
            List.of(
                java,
                "-cp",
                home.resolve("benchmarks/target/classes").toString(),
                Hello.class.getName()),
            List.of(unpacked.resolve("weir/bin/weir").toString(), "--help"),
            List.of(home.resolve("weir").toString(), "--help"));
    double[][] times = new double[commands.size()][RUNS];
    // In turns, so that a slow spell of the machine meets all.
    for (int run = 0; run < RUNS; run++) {
      for (int i = 0; i < commands.size(); i++) {
        times[i][run] = millis(commands.get(i));
      }
    }
    Stream.of(times).forEach(Arrays::sort);
    System.out.println("| | Median, ms | Ratio |\n|---|--:|--:|");
    for (int i = 0; i < commands.size(); i++) {
      System.out.printf(
          "| %s | %.0f | %.1f |%n",
          names.get(i), times[i][RUNS / 2], times[i][RUNS / 2] / times[0][RUNS / 2]);
    }
    Folders.delete(unpacked);
  }

  private static double millis(List<String> command) throws IOException, InterruptedException {
    long began = System.nanoTime();
    if (new ProcessBuilder(command)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start()
            .waitFor()
        != 0) {
      throw new IOException(command + " failed.");
    }
    return (System.nanoTime() - began) / 1e6;
  }
}
