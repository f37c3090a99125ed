package dev.weir.server.deployment;

import dev.weir.server.managedflink.Footprint;
import org.jspecify.annotations.Nullable;

/** One configuration that Weir gave an application. On probation, a crash loop rolls it back. */
public record Deployment(
    long id, int revision, Footprint footprint, @Nullable Fallback fallback, boolean onProbation) {}
