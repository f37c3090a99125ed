package dev.weir.server.environment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.weir.server.api.Faults;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.io.ByteArrayResource;

class WeirSettingsTest {
  @Test
  void optionsKeepTheirDottedNames() throws IOException {
    String yaml =
        """
        weir.environments.prod:
          region: eu-west-1
          parameters:
            max_event_bytes: 5
            catalog_options:
              glue.id: "012345678901"
            kafka_options:
              properties.security.protocol: SASL_SSL
              properties.sasl.mechanism: AWS_MSK_IAM
        """;
    var sources =
        new YamlPropertySourceLoader().load("test", new ByteArrayResource(yaml.getBytes(UTF_8)));

    WeirSettings settings =
        new Binder(ConfigurationPropertySources.from(sources))
            .bind("weir", WeirSettings.class)
            .get();

    assertThat(settings.choose(null, new Faults())).contains("prod");
    assertThat(settings.environment("prod").parameterValues())
        .containsOnly(
            entry("max_event_bytes", "5"),
            entry("catalog_options", Map.of("glue.id", "012345678901")),
            entry(
                "kafka_options",
                Map.of(
                    "properties.security.protocol",
                    "SASL_SSL",
                    "properties.sasl.mechanism",
                    "AWS_MSK_IAM")));
  }
}
