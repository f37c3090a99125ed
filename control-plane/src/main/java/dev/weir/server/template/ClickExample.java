package dev.weir.server.template;

/**
 * What the OpenAPI examples give {@code click-events}. It fits what {@code weir sandbox} creates.
 */
public final class ClickExample {
  /** A member of a JSON object. */
  public static final String PARAMETERS =
      """
      "parameters": {
        "source_topic": "raw-events",
        "sink_topic": "processed-events",
        "dead_letter_topic": "dead-letters",
        "ddb_table": "clicks",
        "iceberg_database": "analytics",
        "iceberg_table": "events"
      }""";

  private ClickExample() {}
}
