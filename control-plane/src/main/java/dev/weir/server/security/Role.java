package dev.weir.server.security;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Collection;
import java.util.Locale;
import java.util.stream.Stream;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.authority.SimpleGrantedAuthority;

/** Each may do all that those before it may. */
enum Role {
  VIEWER,
  OPERATOR,
  ADMIN;

  /** A caller that has these roles, and the lesser ones. */
  static Authentication caller(String name, Collection<Role> roles) {
    return UsernamePasswordAuthenticationToken.authenticated(
        name,
        null,
        Stream.of(values())
            .filter(role -> roles.stream().anyMatch(held -> held.compareTo(role) >= 0))
            .map(role -> new SimpleGrantedAuthority(role.name()))
            .toList());
  }

  @JsonValue
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
