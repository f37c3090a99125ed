package dev.weir.server.api;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;
import org.springframework.util.unit.DataSize;
import org.springframework.web.filter.OncePerRequestFilter;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.databind.json.JsonMapper;

/** Refuses a body that is too large or too deep before anything is built from it. */
@Component
final class BodyLimits extends OncePerRequestFilter {
  private static final int DEEPEST = 100;

  private final int largest;
  private final JsonMapper json;
  private final Refusals refusals;

  BodyLimits(@Value("${weir.max-body-size}") DataSize largest, JsonMapper json, Refusals refusals) {
    this.largest = Math.toIntExact(largest.toBytes());
    this.json = json;
    this.refusals = refusals;
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    byte[] body =
        request.getContentLengthLong() > largest
            ? null
            : request.getInputStream().readNBytes(largest + 1);
    if (body == null || body.length > largest) {
      refusals.send(
          request,
          response,
          ErrorCode.BODY_TOO_LARGE,
          "Cannot read the request's body: it is larger than "
              + largest
              + " bytes, which is weir.max-body-size.");
    } else if (isTooDeep(body)) {
      refusals.send(
          request,
          response,
          ErrorCode.MALFORMED_REQUEST,
          "Cannot read the request's body: it is nested more than " + DEEPEST + " deep.");
    } else {
      chain.doFilter(
          new HttpServletRequestWrapper(request) {
            private final ServletInputStream again = new Buffered(body);

            @Override
            public ServletInputStream getInputStream() {
              return again;
            }
          },
          response);
    }
  }

  private boolean isTooDeep(byte[] body) {
    try (JsonParser parser = json.createParser(body)) {
      while (parser.nextToken() != null) {
        if (parser.streamReadContext().getNestingDepth() > DEEPEST) {
          return true;
        }
      }
      return false;
    } catch (JacksonException e) {
      // The route that reads the body names the fault and its place.
      return false;
    }
  }

  private static final class Buffered extends ServletInputStream {
    private final ByteArrayInputStream bytes;

    Buffered(byte[] body) {
      bytes = new ByteArrayInputStream(body);
    }

    @Override
    public int read() {
      return bytes.read();
    }

    @Override
    public int read(byte[] into, int offset, int length) {
      return bytes.read(into, offset, length);
    }

    @Override
    public boolean isFinished() {
      return bytes.available() == 0;
    }

    @Override
    public boolean isReady() {
      return true;
    }

    @Override
    public void setReadListener(ReadListener listener) {
      throw new UnsupportedOperationException("No route reads its body without blocking.");
    }
  }
}
