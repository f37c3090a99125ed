package dev.weir.server.security;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;

class LocalFilterTest {
  @ParameterizedTest
  @CsvSource({
    "server.address,0.0.0.0,server.address",
    "server.address,'',server.address",
    "management.server.port,9090,management.server.address"
  })
  void withoutAuthenticationNoPortMayFaceANetwork(String key, String value, String named) {
    Map<String, Object> settings = new HashMap<>(Map.of("server.address", "127.0.0.1"));
    settings.put(key, value);
    StandardEnvironment configuration = new StandardEnvironment();
    configuration.getPropertySources().addFirst(new MapPropertySource("test", settings));

    assertThatThrownBy(() -> new LocalFilter(configuration, null))
        .hasMessageStartingWith(named + " is not a loopback address");
  }
}
