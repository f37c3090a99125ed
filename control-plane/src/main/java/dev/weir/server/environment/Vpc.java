package dev.weir.server.environment;

import io.swagger.v3.oas.annotations.media.Schema;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.Size;
import java.util.List;
import java.util.Set;

@Schema(
    description = "The subnets in which the job runs. They need routes to S3, DynamoDB and Glue.")
public record Vpc(
    @NotNull @Size(min = 1, max = 16) List<@NotBlank String> subnetIds,
    @NotNull @Size(min = 1, max = 5) List<@NotBlank String> securityGroupIds) {

  /** The service promises no order. */
  public boolean isSameAs(Vpc other) {
    return Set.copyOf(subnetIds).equals(Set.copyOf(other.subnetIds))
        && Set.copyOf(securityGroupIds).equals(Set.copyOf(other.securityGroupIds));
  }
}
