package dev.weir.server.managedflink;

/** Picks what matters out of the service's error, which is the start of a Java stack trace. */
final class RootCause {
  private static final String FROM_MAIN = "The main method caused an error: ";
  private static final String CAUSED_BY = "Caused by: ";

  private static final int LONGEST = 1000;

  private RootCause() {}

  static String of(String error) {
    // The service may send the trace's line ends escaped.
    String trace = error.replace("\\n", "\n").replace("\\t", "\t");
    // What main threw is the script runner's own summary.
    String marker = trace.contains(FROM_MAIN) ? FROM_MAIN : CAUSED_BY;
    int at = trace.lastIndexOf(marker);
    return (at < 0 ? trace : trace.substring(at + marker.length()))
        .split("\n\\s+at |\n" + CAUSED_BY, 2)[0]
        .replaceAll("\\s+", " ")
        .strip()
        .replaceFirst("(?s)(.{" + LONGEST + "}).+", "$1...");
  }
}
