package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sandbox.process.Installation;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.junit.jupiter.api.Test;

/** The JAR that goes to Managed Flink. */
class RuntimeJarIT {
  private static final int JAVA_11 = 55;

  @Test
  void everyClassLoadsOnJava11() throws IOException {
    try (JarFile jar = new JarFile(Installation.current().runtimeJar().toFile())) {
      List<JarEntry> classes =
          jar.stream().filter(entry -> entry.getName().endsWith(".class")).toList();
      List<String> tooNew = new ArrayList<>();
      for (JarEntry entry : classes) {
        try (InputStream in = jar.getInputStream(entry)) {
          if (ByteBuffer.wrap(in.readNBytes(8)).getShort(6) > JAVA_11) {
            tooNew.add(entry.getName());
          }
        }
      }
      assertThat(classes).hasSizeGreaterThan(10_000);
      assertThat(tooNew).isEmpty();
    }
  }

  @Test
  void itHoldsMskIamAndNothingThatTheServiceProvides() throws IOException {
    try (JarFile jar = new JarFile(Installation.current().runtimeJar().toFile())) {
      assertThat(jar.getEntry("software/amazon/msk/auth/iam/IAMClientCallbackHandler.class"))
          .isNotNull();
      assertThat(
              jar.getEntry(
                  "org/apache/kafka/common/security/auth/AuthenticateCallbackHandler.class"))
          .isNotNull();
      assertThat(
              jar.stream()
                  .map(JarEntry::getName)
                  .filter(
                      name ->
                          name.matches(
                              "org/(apache/(flink/table/(api|planner)|calcite|logging)|slf4j)/.*\\.class")))
          .isEmpty();
    }
  }
}
