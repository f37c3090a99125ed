package dev.weir.planner.protocol;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/** The child's own folder, which whichever side lives longer removes. */
public final class Scratch {
  private Scratch() {}

  /** Does its best: a folder that stays behind is no reason to fail. */
  public static void delete(Path folder) {
    try (Stream<Path> files = Files.walk(folder)) {
      files.sorted(Comparator.reverseOrder()).map(Path::toFile).forEach(File::delete);
    } catch (IOException | UncheckedIOException e) {
      System.err.println("Cannot remove " + folder + ": " + e);
    }
  }
}
