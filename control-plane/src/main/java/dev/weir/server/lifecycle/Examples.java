package dev.weir.server.lifecycle;

import dev.weir.server.template.ClickExample;

/** The OpenAPI examples. They fit what {@code weir sandbox} creates, and a test runs them. */
final class Examples {
  static final String NAME = "clicks";

  static final String PIPELINE =
      "{\"template\": \"click-events\", "
          + ClickExample.PARAMETERS
          + ","
          + """
        "settings": {
          "parallelism": 1,
          "checkpointIntervalMs": 3000,
          "minPauseBetweenCheckpointsMs": 1000,
          "tags": {"team": "growth"}
        }
      }""";

  static final String DRY_RUN = "{\"pipeline\": " + PIPELINE + "}";

  static final String AS_PLANNED = "{\"allowNonRestoredState\": false}";
  static final String DROP = "{\"allowNonRestoredState\": true}";
  static final String LATEST =
      "{\"restore\": \"RESTORE_FROM_LATEST_SNAPSHOT\", \"allowNonRestoredState\": false}";
  static final String CUSTOM =
      "{\"restore\": \"RESTORE_FROM_CUSTOM_SNAPSHOT\", \"snapshotName\": \"before-upgrade\"}";
  static final String SKIP = "{\"restore\": \"SKIP_RESTORE_FROM_SNAPSHOT\"}";
  static final String GRACEFUL = "{\"force\": false}";
  static final String FORCED = "{\"force\": true}";
  static final String ROLLBACK = "{\"allowDuplicates\": false}";
  static final String SNAPSHOT = "{\"name\": \"before-upgrade\"}";

  private Examples() {}
}
