package dev.weir.server.security;

import dev.weir.server.api.Faults;
import dev.weir.server.api.Listing;
import dev.weir.server.api.Page;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.ExampleObject;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.validation.Validator;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.NotNull;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1/tokens")
@Tag(name = "Administration")
class TokenController {
  record TokenRequest(
      @NotNull String name,
      @NotNull Role role,
      @Schema(description = "The default is never.") @Min(1) @Nullable Integer expiresInSeconds) {}

  record IssuedToken(
      String name,
      Role role,
      @Nullable Instant expiresAt,
      @Schema(description = "Shown this once.") String token,
      @Nullable String warning) {}

  private final ApiTokens tokens;
  private final SecuritySettings settings;
  private final Validator validator;

  TokenController(ApiTokens tokens, SecuritySettings settings, Validator validator) {
    this.tokens = tokens;
    this.settings = settings;
    this.validator = validator;
  }

  @GetMapping
  @Operation(
      summary = "List tokens",
      description = "Those that were issued here, not those in the configuration.")
  Listing<ApiTokens.Token> listTokens(Page page) {
    return tokens.list(page);
  }

  @PostMapping
  @ResponseStatus(HttpStatus.CREATED)
  @Operation(
      summary = "Issue a token",
      description = "Weir keeps only its hash, so copy it from the answer.",
      requestBody =
          @io.swagger.v3.oas.annotations.parameters.RequestBody(
              content =
                  @Content(
                      examples =
                          @ExampleObject(
                              "{\"name\": \"ci\", \"role\": \"operator\", \"expiresInSeconds\": 7776000}"))))
  IssuedToken issueToken(@RequestBody TokenRequest request) {
    Faults faults = new Faults();
    faults.validate(validator, request);
    Optional.ofNullable(request.name()).ifPresent(name -> faults.checkName("name", name));
    faults.throwIfAny("issue the token");
    Instant expiry =
        request.expiresInSeconds() == null
            ? null
            : Instant.now().plusSeconds(request.expiresInSeconds());
    return new IssuedToken(
        request.name(),
        request.role(),
        expiry,
        tokens.issue(request.name(), request.role(), expiry),
        settings.authenticates()
            ? null
            : "No token is asked for until one, or an issuer, is configured under weir.security.");
  }

  @DeleteMapping("/{name}")
  @ResponseStatus(HttpStatus.NO_CONTENT)
  @Operation(
      summary = "Revoke a token",
      description = "It stops working at once, on every replica.")
  void revokeToken(@PathVariable @Parameter(example = "ci") String name) {
    tokens.revoke(name);
  }
}
