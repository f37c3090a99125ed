package dev.weir.server.pipeline;

import java.time.Instant;

/** A pipeline as it was saved once. It never changes. */
public record Revision(int revision, Instant createdAt, PipelineSpec spec, Resolved resolved) {}
