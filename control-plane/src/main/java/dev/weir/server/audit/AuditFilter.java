package dev.weir.server.audit;

import static java.util.Objects.requireNonNullElse;

import dev.weir.server.api.Refusals;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.regex.Pattern;
import org.springframework.http.HttpHeaders;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.web.filter.OncePerRequestFilter;

/**
 * Records each request that could change something, also one that its caller's role does not allow.
 */
public final class AuditFilter extends OncePerRequestFilter {
  private static final Pattern HARMLESS =
      Pattern.compile(
          "(GET|HEAD|OPTIONS) .*|POST /api/v1/(pipelines/[^/]+/(plan|dry-run)|templates/[^/]+/render)");

  private final AuditTrail trail;

  public AuditFilter(AuditTrail trail) {
    this.trail = trail;
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    Authentication caller = SecurityContextHolder.getContext().getAuthentication();
    // A stranger must not be able to fill the database.
    if (caller == null
        || HARMLESS.matcher(request.getMethod() + " " + request.getRequestURI()).matches()) {
      chain.doFilter(request, response);
      return;
    }
    long entry = trail.open(caller.getName(), request.getMethod(), request.getRequestURI());
    chain.doFilter(request, response);
    Object code = request.getAttribute(Refusals.CODE);
    String location = requireNonNullElse(response.getHeader(HttpHeaders.LOCATION), "");
    trail.close(
        entry,
        response.getStatus() + (code == null ? "" : " " + code),
        location.matches(".*/operations/[0-9]+")
            ? Long.valueOf(location.replaceFirst(".*/", ""))
            : null);
  }
}
