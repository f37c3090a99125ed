package dev.weir.server;

import dev.weir.server.environment.SecretReferenceSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;
import org.springframework.boot.security.autoconfigure.UserDetailsServiceAutoConfiguration;

/** Starts the control plane. */
@SpringBootApplication(
    proxyBeanMethods = false,
    exclude = UserDetailsServiceAutoConfiguration.class)
@ConfigurationPropertiesScan
public class WeirServer {
  public static void main(String[] args) {
    SpringApplication server = new SpringApplication(WeirServer.class);
    server.addInitializers(
        context ->
            context.getEnvironment().getPropertySources().addLast(new SecretReferenceSource()));
    server.run(args);
  }
}
