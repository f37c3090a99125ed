package dev.weir.server.security;

import jakarta.validation.Valid;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.Pattern;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.validation.annotation.Validated;

/**
 * The configuration under {@code weir.security}. A token or an issuer switches authentication on.
 */
@Validated
@ConfigurationProperties("weir.security")
record SecuritySettings(
    @DefaultValue Map<String, @Valid Token> tokens, @Valid @Nullable Oidc oidc) {
  /** An API token, known by its hash alone. */
  record Token(@NotNull String sha256, @NotNull Role role) {}

  /**
   * An OpenID Connect provider.
   *
   * @param audience required, or any token of the provider's, for any service, would do
   * @param rolesClaim a claim's name, or a path with dots
   * @param roles for each role, the claim's value that grants it; by default the role's own name
   */
  record Oidc(
      @NotNull @Pattern(regexp = "https?://.+") String issuer,
      @NotBlank String audience,
      @DefaultValue("roles") String rolesClaim,
      @DefaultValue Map<Role, String> roles) {}

  boolean authenticates() {
    return !tokens.isEmpty() || oidc != null;
  }
}
