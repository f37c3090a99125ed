package dev.weir.server;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;

/** Starts the control plane. */
@SpringBootApplication(proxyBeanMethods = false)
@ConfigurationPropertiesScan
public class WeirServer {
  public static void main(String[] args) {
    SpringApplication.run(WeirServer.class, args);
  }
}
