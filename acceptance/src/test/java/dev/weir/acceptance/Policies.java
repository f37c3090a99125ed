package dev.weir.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.iam.Enforcement;
import dev.weir.sandbox.iam.Policy;
import dev.weir.sandbox.iam.Role;
import dev.weir.sandbox.iam.ShippedPolicies;
import dev.weir.sandbox.process.Installation;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Enforces the shipped policies in the shared sandbox. JUnit runs it after every test, so that a
 * refusal fails the test even where Weir or the job has passed over it.
 */
public final class Policies implements AfterEachCallback {
  private static volatile Enforcement enforcement;
  private static volatile Role weir;
  private static volatile Role job;
  private static volatile boolean narrowed;

  /** No table or bucket is in two statements, or one could make up for what the other lacks. */
  static void enforce(Sandbox sandbox, Installation installation) throws IOException {
    ShippedPolicies shipped = ShippedPolicies.of(installation);
    weir = shipped.weirRole();
    job =
        shipped.jobRole(
            shipped
                .job()
                .renaming("table/clicks", "table/*clicks", "table/road")
                .renaming("/analytics", "/*")
                .renaming("444455556666", "*")
                .renaming("secret:weir/", "secret:")
                .renaming(":::lake/warehouse", ":::warehouse")
                .renaming(":::lake", ":::warehouse"));
    sandbox.iam().put(job);
    enforcement = sandbox.enforcePolicies();
  }

  static Set<String> usedBy(String role) {
    return enforcement.usedBy(role);
  }

  /** Until {@link #restore}, or the end of the test. */
  static void deny(String name, String action, String resource) {
    Role role = name.equals(Role.WEIR) ? weir : job;
    Policy denial =
        Policy.parse(
            "{\"Statement\": [{\"Effect\": \"Deny\", \"Action\": \"%s\", \"Resource\": \"%s\"}]}"
                .formatted(action, resource));
    narrowed = true;
    Shared.SANDBOX.iam().put(new Role(name, role.trust(), role.permissions().and(denial)));
  }

  /** Gives the roles the shipped policies again, and returns the actions that were refused. */
  static Set<String> restore() {
    List.of(weir, job).forEach(Shared.SANDBOX.iam()::put);
    narrowed = false;
    return enforcement.takeDenials().stream()
        .map(denial -> denial.access().action())
        .collect(Collectors.toSet());
  }

  @Override
  public void afterEach(ExtensionContext test) {
    if (narrowed) {
      assertThat(restore()).as("calls that the test has denied").isEmpty();
    }
    if (enforcement != null) {
      assertThat(enforcement.takeDenials())
          .as("calls that the policies in docs/iam, with the names in Policies, do not allow")
          .filteredOn(denial -> Set.of(Role.WEIR, Role.JOB).contains(denial.role()))
          // The doctor asks for the bucket's region, which a refusal tells as well.
          .filteredOn(
              denial ->
                  !(denial.role().equals(Role.WEIR)
                      && denial.access().action().equals("s3:ListBucket")))
          .isEmpty();
    }
  }
}
