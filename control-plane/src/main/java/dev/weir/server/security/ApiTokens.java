package dev.weir.server.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.Listing;
import dev.weir.server.api.Page;
import dev.weir.server.api.WeirException;
import dev.weir.server.database.Database;
import dev.weir.sql.Sha256;
import java.security.SecureRandom;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Component;

/** The configured tokens and the issued ones. A token is random, so a fast hash guards it. */
@Component
class ApiTokens {
  record Token(String name, Role role, Instant createdAt, @Nullable Instant expiresAt) {}

  private static final int RANDOM_BYTES = 32;

  private final Database database;
  private final Map<String, Authentication> configured = new HashMap<>();
  private final SecureRandom random = new SecureRandom();

  ApiTokens(Database database, SecuritySettings settings) {
    this.database = database;
    settings
        .tokens()
        .forEach(
            (name, token) -> {
              // Not a constraint: its message would quote a token that was put here by mistake.
              if (!token.sha256().strip().matches("[0-9a-fA-F]{64}")) {
                throw new IllegalStateException(
                    "weir.security.tokens."
                        + name
                        + ".sha256 must be the token's SHA-256, as 64 hexadecimal digits.");
              }
              configured.put(
                  token.sha256().strip().toLowerCase(Locale.ROOT),
                  Role.caller("config:" + name, Set.of(token.role())));
            });
  }

  Optional<Authentication> callerWith(String token) {
    String hash = hashOf(token);
    return Optional.ofNullable(configured.get(hash))
        .or(
            () ->
                database
                    .sql(
                        "SELECT * FROM api_token WHERE sha256 = ? AND (expires_at IS NULL OR expires_at > CURRENT_TIMESTAMP)",
                        hash)
                    .query(ApiTokens::toToken)
                    .optional()
                    .map(found -> Role.caller("token:" + found.name(), Set.of(found.role()))));
  }

  /** Returns the token, which nothing keeps. */
  String issue(String name, Role role, @Nullable Instant expiresAt) {
    byte[] bytes = new byte[RANDOM_BYTES];
    random.nextBytes(bytes);
    String token = "weir_" + Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    try {
      database
          .sql(
              "INSERT INTO api_token (name, sha256, role, created_at, expires_at) VALUES (?, ?, ?, CURRENT_TIMESTAMP, ?)",
              name,
              hashOf(token),
              role,
              expiresAt)
          .update();
    } catch (DuplicateKeyException e) {
      throw new WeirException(
          ErrorCode.TOKEN_EXISTS,
          "There is a token " + name + " already. Revoke it, or choose another name.");
    }
    return token;
  }

  Listing<Token> list(Page page) {
    return page.cut(
        database
            .sql(
                "SELECT * FROM api_token WHERE name > ? ORDER BY name LIMIT ?",
                page.after(),
                page.fetch())
            .query(ApiTokens::toToken)
            .list(),
        Token::name);
  }

  void revoke(String name) {
    if (database.sql("DELETE FROM api_token WHERE name = ?", name).update() == 0) {
      throw WeirException.notFound("token", name, list(Page.ALL).map(Token::name).items());
    }
  }

  private static String hashOf(String token) {
    return Sha256.of(token.getBytes(UTF_8));
  }

  private static Token toToken(ResultSet row, int index) throws SQLException {
    return new Token(
        row.getString("name"),
        Role.valueOf(row.getString("role")),
        Database.time(row, "created_at"),
        Database.timeOrNull(row, "expires_at"));
  }
}
