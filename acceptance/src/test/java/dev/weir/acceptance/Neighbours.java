package dev.weir.acceptance;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.weir.sandbox.process.Loopback;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * An OpenID Connect provider and a webhook, on one port. The webhook is down for its first post.
 */
final class Neighbours implements AutoCloseable {
  record Post(String body, String signature) {}

  private final HttpServer server = HttpServer.create(new InetSocketAddress(Loopback.HOST, 0), 0);
  private final RSAKey key = new RSAKeyGenerator(2048).keyID("k").generate();
  private final List<Post> posts = new CopyOnWriteArrayList<>();

  Neighbours() throws IOException, JOSEException {
    server.createContext(
        "/.well-known/openid-configuration",
        exchange -> answer(exchange, 200, Map.of("issuer", url(), "jwks_uri", url() + "/keys")));
    server.createContext(
        "/keys", exchange -> answer(exchange, 200, new JWKSet(key).toJSONObject()));
    AtomicBoolean down = new AtomicBoolean(true);
    server.createContext(
        "/hook",
        exchange -> {
          Post post =
              new Post(
                  new String(exchange.getRequestBody().readAllBytes(), UTF_8),
                  exchange.getRequestHeaders().getFirst("Weir-Signature"));
          answer(exchange, !down.getAndSet(false) && posts.add(post) ? 200 : 503, Map.of());
        });
    server.start();
  }

  int port() {
    return server.getAddress().getPort();
  }

  String url() {
    return Loopback.url(port()).toString();
  }

  List<Post> posts() {
    return posts;
  }

  /** The claims of a token that Weir takes. */
  JWTClaimsSet.Builder claims(String group) {
    return new JWTClaimsSet.Builder()
        .issuer(url())
        .audience("weir")
        .subject("someone")
        .expirationTime(java.util.Date.from(Instant.now().plusSeconds(600)))
        .claim("realm", Map.of("groups", List.of("staff", group)));
  }

  String sign(JWTClaimsSet.Builder claims) throws JOSEException {
    SignedJWT token =
        new SignedJWT(new JWSHeader.Builder(JWSAlgorithm.RS256).keyID("k").build(), claims.build());
    token.sign(new RSASSASigner(key));
    return token.serialize();
  }

  private static void answer(HttpExchange exchange, int status, Map<String, Object> body)
      throws IOException {
    try (exchange) {
      exchange.getResponseHeaders().set("Content-Type", "application/json");
      exchange.sendResponseHeaders(status, 0);
      exchange.getResponseBody().write(JsonApi.JSON.writeValueAsBytes(body));
    }
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
