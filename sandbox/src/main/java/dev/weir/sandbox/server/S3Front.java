package dev.weir.sandbox.server;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import dev.weir.sandbox.wire.Upstream;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Mends the two requests of current AWS SDKs that S3Proxy does not understand. */
public final class S3Front implements HttpHandler {
  private static final List<String> CHUNK_HEADERS =
      List.of(
          "x-amz-content-sha256",
          "x-amz-decoded-content-length",
          "x-amz-trailer",
          "content-encoding");

  private final Upstream upstream;

  public S3Front(URI server) {
    upstream = new Upstream(server);
  }

  @Override
  public void handle(HttpExchange exchange) throws IOException {
    Map<String, List<String>> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    headers.putAll(exchange.getRequestHeaders());
    byte[] body;
    if (headers.containsKey("x-amz-decoded-content-length")) {
      body = unchunk(new BufferedInputStream(exchange.getRequestBody()));
      CHUNK_HEADERS.forEach(headers::remove);
    } else {
      body = exchange.getRequestBody().readAllBytes();
    }
    // It knows no regions, and refuses a new bucket's location constraint.
    boolean createsBucket =
        exchange.getRequestMethod().equals("PUT")
            && exchange.getRequestURI().toString().matches("/[^/?]+/?");
    Upstream.relay(exchange, upstream.call(exchange, headers, createsBucket ? new byte[0] : body));
  }

  /** Decodes aws-chunked, of which it lacks the signed form with a checksum at its end. */
  private static byte[] unchunk(InputStream in) throws IOException {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    for (int size = chunkSize(in); size > 0; size = chunkSize(in)) {
      body.write(in.readNBytes(size));
      // Not skip, which the JDK's server leaves out of its count of the body.
      in.readNBytes(2);
    }
    in.transferTo(OutputStream.nullOutputStream());
    return body.toByteArray();
  }

  private static int chunkSize(InputStream in) throws IOException {
    StringBuilder line = new StringBuilder();
    for (int c = in.read(); c != '\n'; c = in.read()) {
      if (c < 0) {
        throw new EOFException("The upload ends in the middle");
      }
      line.append((char) c);
    }
    return Integer.parseInt(line.toString().split(";", 2)[0].strip(), 16);
  }
}
