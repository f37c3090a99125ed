package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.Pattern;

/** The code that the manual shows. */
final class Manual {
  private Manual() {}

  static List<String> blocks(String page, String language) throws IOException {
    return Pattern.compile("(?ms)^```" + language + "\n(.*?)^```$")
        .matcher(Files.readString(Unpacked.HOME.resolve(page)))
        .results()
        .map(block -> block.group(1))
        .toList();
  }

  /** Runs all of Getting started, in a folder where a sandbox has written its file. */
  static void getStarted(Shell shell) throws Exception {
    // The AWS CLI is not among the things that a build needs.
    String script =
        "command -v aws >/dev/null || aws() { :; }\n"
            + String.join("", blocks("docs/getting-started.md", "sh"));

    assertThat(shell.bash(script).expect(0).out())
        .containsSubsequence(
            "pipelines/event-counts.yaml",
            "1 passed, 0 failed",
            "event-counts: new",
            "event-counts: DEPLOY SUCCEEDED. Revision 1.",
            "HEALTHY",
            "event-counts: revision 1 -> 2\n  settings.parallelism: 1 -> 2\n\nCOMPATIBLE",
            "event-counts: DEPLOY SUCCEEDED. Revision 2.",
            "event-counts: ROLLBACK SUCCEEDED. Back at revision 1.",
            "event-counts: STOP SUCCEEDED.",
            "\"pipeline\":\"my-clicks\"",
            "+I[ada]")
        .doesNotContain("\u001b", "warning:");
  }
}
