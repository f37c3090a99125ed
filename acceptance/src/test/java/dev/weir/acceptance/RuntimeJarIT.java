package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sandbox.process.Installation;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.junit.jupiter.api.Test;

/** The JAR that goes to Managed Flink. */
class RuntimeJarIT {
  private static final int JAVA_11 = 55;

  @Test
  void everyClassLoadsOnJava11() throws IOException {
    assertJava11(Installation.current().runtimeJar(), 10_000);
    assertJava11(Installation.current().warehouseJar(), 5_000);
  }

  @Test
  void onlyTheWarehouseJarHoldsJdbcCdcAndPhoenixAndNeitherHoldsConnectorJ() throws IOException {
    List<String> standard = classesOf(Installation.current().runtimeJar());
    List<String> added = classesOf(Installation.current().warehouseJar());

    for (String folder :
        List.of(
            "org/apache/flink/connector/jdbc/",
            "org/apache/flink/cdc/",
            "org/apache/phoenix/",
            "org/mariadb/",
            "com/mysql/")) {
      assertThat(standard).as(folder).noneMatch(name -> name.startsWith(folder));
      assertThat(added).as(folder).anyMatch(name -> name.startsWith(folder));
    }
    assertThat(added)
        .filteredOn(name -> name.startsWith("com/mysql/") && !name.endsWith("package-info.class"))
        .containsExactlyInAnyOrder(
            "com/mysql/cj/CharsetMapping.class",
            "com/mysql/cj/jdbc/Driver.class",
            "com/mysql/jdbc/Driver.class");
    // Joining the two then changes nothing that the standard one does.
    assertThat(added).filteredOn(Set.copyOf(standard)::contains).isEmpty();
    assertThat(added).noneMatch(name -> name.matches("org/(slf4j|apache/log(ging|4j))/.*"));
  }

  private static List<String> classesOf(Path file) throws IOException {
    try (JarFile jar = new JarFile(file.toFile())) {
      return jar.stream().map(JarEntry::getName).filter(name -> name.endsWith(".class")).toList();
    }
  }

  private static void assertJava11(Path file, int leastClasses) throws IOException {
    try (JarFile jar = new JarFile(file.toFile())) {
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
      assertThat(classes).hasSizeGreaterThan(leastClasses);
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
