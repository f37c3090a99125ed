package dev.weir.server.security;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.security.core.Authentication;
import org.springframework.security.oauth2.core.DelegatingOAuth2TokenValidator;
import org.springframework.security.oauth2.jwt.BadJwtException;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtAudienceValidator;
import org.springframework.security.oauth2.jwt.JwtClaimNames;
import org.springframework.security.oauth2.jwt.JwtClaimValidator;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtIssuerValidator;
import org.springframework.security.oauth2.jwt.JwtTimestampValidator;
import org.springframework.security.oauth2.jwt.NimbusJwtDecoder;
import org.springframework.security.oauth2.jwt.SupplierJwtDecoder;

/**
 * Checks a provider's bearer tokens. Its keys are fetched at first use, so Weir starts while it is
 * down.
 */
final class OidcTokens {
  private static final Logger LOG = LoggerFactory.getLogger(OidcTokens.class);

  private final SecuritySettings.Oidc settings;
  private final JwtDecoder decoder;

  OidcTokens(SecuritySettings.Oidc settings) {
    this.settings = settings;
    decoder =
        new SupplierJwtDecoder(
            () -> {
              NimbusJwtDecoder nimbus =
                  NimbusJwtDecoder.withIssuerLocation(settings.issuer()).build();
              // The default validators would refuse an access token of the type at+jwt.
              nimbus.setJwtValidator(
                  new DelegatingOAuth2TokenValidator<>(
                      List.of(
                          new JwtTimestampValidator(),
                          new JwtIssuerValidator(settings.issuer()),
                          new JwtAudienceValidator(settings.audience()),
                          new JwtClaimValidator<Object>(JwtClaimNames.EXP, Objects::nonNull),
                          new JwtClaimValidator<Object>(JwtClaimNames.SUB, Objects::nonNull))));
              return nimbus;
            });
  }

  Optional<Authentication> callerWith(String token) {
    if (token.chars().filter(letter -> letter == '.').count() != 2) {
      return Optional.empty();
    }
    try {
      Jwt jwt = decoder.decode(token);
      Collection<?> granted = valuesOf(jwt.getClaims());
      return Optional.of(
          Role.caller(
              "oidc:" + jwt.getSubject(),
              Stream.of(Role.values())
                  .filter(
                      role ->
                          granted.contains(settings.roles().getOrDefault(role, role.toString())))
                  .toList()));
    } catch (BadJwtException e) {
      return Optional.empty();
    } catch (RuntimeException e) {
      LOG.warn("Cannot get the keys of {}: {}", settings.issuer(), String.valueOf(e.getCause()));
      return Optional.empty();
    }
  }

  private Collection<?> valuesOf(Map<String, Object> claims) {
    Object value = claims.get(settings.rolesClaim());
    if (value == null) {
      value = claims;
      for (String name : settings.rolesClaim().split("\\.", -1)) {
        value = value instanceof Map<?, ?> inner ? inner.get(name) : null;
      }
    }
    if (value instanceof String words) {
      return settings.rolesClaim().matches("scope|scp")
          ? List.of(words.split(" "))
          : List.of(words);
    }
    return value instanceof Collection<?> values ? values : List.of();
  }
}
