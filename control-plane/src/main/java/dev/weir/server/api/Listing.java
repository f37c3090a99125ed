package dev.weir.server.api;

import io.swagger.v3.oas.annotations.media.Schema;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One page of a list. */
public record Listing<T>(
    List<T> items,
    @Schema(description = "The cursor of the next page. Left out on the last.")
        @Nullable String next) {

  public <R> Listing<R> map(Function<T, R> change) {
    return new Listing<>(items.stream().map(change).toList(), next);
  }
}
