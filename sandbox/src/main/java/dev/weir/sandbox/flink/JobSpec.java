package dev.weir.sandbox.flink;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * One run of an application.
 *
 * @param propertyGroups the content of the service's {@code application_properties.json}
 * @param checkpointInterval in milliseconds; 0 turns checkpoints off
 */
public record JobSpec(
    Path jar,
    JsonNode propertyGroups,
    int parallelism,
    long checkpointInterval,
    long minPauseBetweenCheckpoints,
    String logLevel,
    @Nullable String savepoint,
    boolean allowNonRestoredState) {}
