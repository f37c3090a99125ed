package dev.weir.sandbox.managedflink;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.weir.sandbox.wire.JsonApi;

/** A run configuration. Whatever a request leaves out is the default, never the last choice. */
record Restore(String type, String snapshotName, boolean allowNonRestoredState) {
  static final String LATEST = "RESTORE_FROM_LATEST_SNAPSHOT";
  static final String CUSTOM = "RESTORE_FROM_CUSTOM_SNAPSHOT";
  static final String SKIP = "SKIP_RESTORE_FROM_SNAPSHOT";
  static final Restore DEFAULT = new Restore(LATEST, "", false);

  static Restore of(JsonNode run) {
    JsonNode restore = run.path("ApplicationRestoreConfiguration");
    String type =
        restore.isMissingNode()
            ? LATEST
            : Rules.text(restore, "ApplicationRestoreType", String.join("|", LATEST, CUSTOM, SKIP));
    return new Restore(
        type,
        type.equals(CUSTOM) ? Rules.text(restore, "SnapshotName", Snapshots.NAME) : "",
        run.at("/FlinkRunConfiguration/AllowNonRestoredState").asBoolean());
  }

  ObjectNode describe() {
    ObjectNode run = JsonApi.object();
    ObjectNode restore =
        run.putObject("ApplicationRestoreConfigurationDescription")
            .put("ApplicationRestoreType", type);
    if (type.equals(CUSTOM)) {
      restore.put("SnapshotName", snapshotName);
    }
    run.putObject("FlinkRunConfigurationDescription")
        .put("AllowNonRestoredState", allowNonRestoredState);
    return run;
  }
}
