package dev.weir.server.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Base64;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.http.HttpHeaders;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextImpl;
import org.springframework.web.filter.OncePerRequestFilter;

/**
 * Finds the caller by the request's token. Without one that is good, the request goes on with no
 * caller.
 */
final class TokenFilter extends OncePerRequestFilter {
  private static final Pattern HEADER = Pattern.compile("(?i)(Bearer|Basic) +(\\S+) *");
  private static final Pattern PAGES =
      Pattern.compile("/(swagger-ui\\.html|swagger-ui/.*|v3/api-docs.*)");

  private final ApiTokens apiTokens;
  private final Optional<OidcTokens> oidc;

  TokenFilter(ApiTokens apiTokens, Optional<OidcTokens> oidc) {
    this.apiTokens = apiTokens;
    this.oidc = oidc;
  }

  /**
   * A browser cannot send a bearer token for a page, so these take one as a password. The API does
   * not: the browser would add that password to any other site's request.
   */
  static boolean isPage(HttpServletRequest request) {
    return request.getMethod().equals("GET") && PAGES.matcher(request.getServletPath()).matches();
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    tokenOf(request)
        .flatMap(this::callerWith)
        .ifPresent(caller -> SecurityContextHolder.setContext(new SecurityContextImpl(caller)));
    chain.doFilter(request, response);
  }

  private Optional<Authentication> callerWith(String token) {
    return apiTokens
        .callerWith(token)
        .or(() -> oidc.flatMap(provider -> provider.callerWith(token)));
  }

  private static Optional<String> tokenOf(HttpServletRequest request) {
    Matcher header =
        HEADER.matcher(requireNonNullElse(request.getHeader(HttpHeaders.AUTHORIZATION), ""));
    if (!header.matches()) {
      return Optional.empty();
    }
    if (header.group(1).equalsIgnoreCase("Bearer")) {
      return Optional.of(header.group(2));
    }
    try {
      return Optional.of(
              new String(Base64.getDecoder().decode(header.group(2)), UTF_8)
                  .replaceFirst("^[^:]*:", ""))
          .filter(password -> isPage(request));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }
}
