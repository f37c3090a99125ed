package dev.weir.sandbox.iam;

import dev.weir.sandbox.process.Installation;
import dev.weir.sandbox.wire.Account;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The policies in {@code docs/iam}, moved into the sandbox's account. */
public record ShippedPolicies(Policy weir, Policy doctor, Policy job, Policy jobTrust) {
  public static ShippedPolicies of(Installation installation) throws IOException {
    Path folder = installation.home().resolve("docs/iam");
    return new ShippedPolicies(
        read(folder.resolve("weir-policy.json")),
        read(folder.resolve("doctor-policy.json")),
        read(folder.resolve("job-policy.json")),
        read(folder.resolve("job-trust.json")));
  }

  private static Policy read(Path file) throws IOException {
    return Policy.parse(Files.readString(file)).renaming("111122223333", Account.ID);
  }

  /** With the policies' actions, for any log group. */
  public Role weirRole() {
    return new Role(
        Role.WEIR,
        Policy.parse("{}"),
        weir.and(doctor)
            .renaming("log-group:weir", "log-group:*")
            .renaming("/analytics", "/*")
            .renaming("444455556666", "*")
            .renaming(":::lake/warehouse/", ":::"));
  }

  /** With the policy's actions, on whatever table, secret, database or bucket. */
  public Role jobRole() {
    return jobRole(
        job.renaming("table/clicks", "table/*")
            .renaming("table/GameMailbox?", "table/*")
            .renaming("table/GameMailboxMerged", "table/*")
            .renaming("table/dim_", "table/")
            .renaming("/analytics", "/*")
            .renaming("444455556666", "*")
            .renaming("secret:weir/", "secret:")
            .renaming("log-group:weir:log-stream:jobs", "log-group:*")
            .renaming(":::lake/warehouse/", ":::")
            .renaming(":::lake", ":::*"));
  }

  public Role jobRole(Policy permissions) {
    return new Role(Role.JOB, jobTrust, permissions);
  }
}
