package dev.weir.server.webhook;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The configuration under {@code weir.webhook}. A chat service's URL is a secret too.
 *
 * @param secret signs each body, if it is set
 */
@ConfigurationProperties("weir.webhook")
record WebhookSettings(@DefaultValue("") String url, @DefaultValue("") String secret) {
  @Override
  public String toString() {
    return "WebhookSettings";
  }
}
