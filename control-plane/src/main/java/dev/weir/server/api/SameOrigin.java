package dev.weir.server.api;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.regex.Pattern;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;

/** Loopback alone does not keep a web page in the user's browser from stopping a pipeline. */
@Component
class SameOrigin implements HandlerInterceptor, WebMvcConfigurer {
  private static final Pattern THIS_MACHINE =
      Pattern.compile("(?i)localhost|127(\\.[0-9]+){3}|\\[::1]");

  private final boolean onLoopback;

  SameOrigin(@Value("${server.address}") String address) throws UnknownHostException {
    onLoopback = InetAddress.getByName(address).isLoopbackAddress();
  }

  @Override
  public void addInterceptors(InterceptorRegistry registry) {
    registry.addInterceptor(this).addPathPatterns("/api/**");
  }

  @Override
  public boolean preHandle(
      HttpServletRequest request, HttpServletResponse response, Object handler) {
    String origin = request.getHeader("Origin");
    boolean otherSite = origin != null && !origin.endsWith("://" + request.getHeader("Host"));
    // A site can point its own name at 127.0.0.1, and so be the same origin.
    boolean otherName = onLoopback && !THIS_MACHINE.matcher(request.getServerName()).matches();
    if (otherSite || otherName) {
      throw new WeirException(
          ErrorCode.FOREIGN_ORIGIN, "Weir answers only its own pages, as localhost or 127.0.0.1.");
    }
    return true;
  }
}
