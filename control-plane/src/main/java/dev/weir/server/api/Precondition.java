package dev.weir.server.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.sql.Sha256;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.http.ETag;

/** A request's {@code If-Match} and {@code If-None-Match}. */
public record Precondition(@Nullable String ifMatch, @Nullable String ifNoneMatch) {

  public static final String IF_MATCH =
      "The ETag that you read. The answer is 412 if it has changed since.";
  public static final String IF_NONE_MATCH = "With *, the answer is 412 if it exists.";

  /** The entity tag of a content. */
  public static String tagOf(String content) {
    return '"' + Sha256.of(content.getBytes(UTF_8)).substring(0, 20) + '"';
  }

  /** The tag is that of the thing as it now is, and empty if there is none. */
  public void check(String thing, Optional<String> tag) {
    if (ifMatch != null && tag.filter(now -> names(ifMatch, now)).isEmpty()) {
      throw failed(
          thing,
          tag.isEmpty()
              ? "it does not exist."
              : "it has changed since you read it. Read it again, and send its ETag in If-Match, with the quotes.");
    }
    if (ifNoneMatch != null && tag.filter(now -> names(ifNoneMatch, now)).isPresent()) {
      throw failed(thing, "it exists.");
    }
  }

  // A proxy that compresses an answer makes its tag weak, so a weak one matches too.
  private static boolean names(String header, String tag) {
    return ETag.parse(header).stream()
        .anyMatch(named -> named.isWildcard() || named.compare(ETag.create(tag), false));
  }

  private static WeirException failed(String thing, String reason) {
    return new WeirException(ErrorCode.PRECONDITION_FAILED, "Cannot save " + thing + ": " + reason);
  }
}
