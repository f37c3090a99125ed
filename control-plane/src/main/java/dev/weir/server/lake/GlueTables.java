package dev.weir.server.lake;

import static java.util.Objects.requireNonNullElse;

import dev.weir.planner.protocol.Lake;
import dev.weir.server.api.WeirException;
import dev.weir.server.aws.AwsClients;
import dev.weir.server.aws.AwsErrors;
import dev.weir.server.aws.RegionalClient;
import java.time.Duration;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.stereotype.Component;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.glue.GlueClient;
import software.amazon.awssdk.services.glue.model.EntityNotFoundException;
import software.amazon.awssdk.services.glue.model.GetTableRequest;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.GetObjectRequest;

/**
 * Reads Iceberg tables of a Glue catalog, with Weir's own credentials and at its own endpoints. A
 * script chooses only the account, one of AWS's regions, and the names.
 */
@Component
final class GlueTables implements AutoCloseable {
  private static final Duration CATALOG_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration FILE_TIMEOUT = Duration.ofSeconds(15);
  private static final Pattern LOCATION =
      Pattern.compile("s3[an]?://([a-z0-9][a-z0-9.-]{1,61}[a-z0-9])/(.+)");

  private final RegionalClient<GlueClient> glue;
  private final RegionalClient<S3Client> s3;

  GlueTables(AwsClients aws) {
    glue = aws.retrying(GlueClient::builder);
    s3 = aws.retrying(S3Client::builder);
  }

  TableReading read(Lake.Address address, String ownRegion) {
    String region = requireNonNullElse(address.region(), ownRegion);
    // The region becomes part of a host's name.
    if (!region.equals(ownRegion)
        && Region.regions().stream().noneMatch(known -> known.id().equals(region))) {
      return new TableReading.Unseen("Weir does not know the region of its catalog.");
    }
    try {
      return glue.call(
          region,
          "read it from Glue",
          client ->
              unlessDenied("glue:GetTable", "LakeCatalog", () -> read(client, address, region)));
    } catch (WeirException e) {
      return new TableReading.Unseen(
          e.getMessage().replaceFirst("^Cannot", "Weir cannot").replaceFirst("\\.?$", "."));
    }
  }

  private TableReading read(GlueClient client, Lake.Address address, String region) {
    GetTableRequest request =
        GetTableRequest.builder()
            .catalogId(address.account())
            .databaseName(address.database())
            .name(address.name())
            .overrideConfiguration(call -> call.apiCallTimeout(CATALOG_TIMEOUT))
            .build();
    Map<String, String> parameters;
    try {
      parameters = client.getTable(request).table().parameters();
    } catch (EntityNotFoundException e) {
      return new TableReading.Seen(new Lake.Table(address, null, 0, 0));
    }
    if (!"iceberg".equalsIgnoreCase(parameters.get("table_type"))) {
      return new TableReading.Unseen(
          "Glue has a table of that name which is not an Iceberg table.");
    }
    Matcher location = LOCATION.matcher(parameters.getOrDefault("metadata_location", ""));
    return location.matches()
        ? readFile(address, region, location.group(1), location.group(2))
        : new TableReading.Unseen(
            "its metadata_location in Glue is not an object in an S3 bucket.");
  }

  private TableReading readFile(Lake.Address address, String region, String bucket, String key) {
    GetObjectRequest request =
        GetObjectRequest.builder()
            .bucket(bucket)
            .key(key)
            .overrideConfiguration(call -> call.apiCallTimeout(FILE_TIMEOUT))
            .build();
    return s3.call(
        region,
        "read its metadata file from S3",
        client ->
            unlessDenied(
                "s3:GetObject on its metadata file in the bucket " + bucket,
                "LakeMetadata",
                () ->
                    client.getObject(
                        request,
                        (response, body) -> {
                          TableReading reading = MetadataFile.read(address, body);
                          if (reading instanceof TableReading.Unseen) {
                            body.abort();
                          }
                          return reading;
                        })));
  }

  private static TableReading unlessDenied(
      String action, String statement, Supplier<TableReading> call) {
    try {
      return call.get();
    } catch (AwsServiceException e) {
      if (!String.valueOf(e.awsErrorDetails().errorCode()).startsWith("AccessDenied")) {
        throw e;
      }
      // AWS's own words tell a missing statement from Lake Formation, KMS or the other account.
      return new TableReading.Unseen(
          "Weir's role may not call "
              + action
              + ". Give it the statement "
              + statement
              + " of docs/iam/weir-policy.json. AWS says: "
              + AwsErrors.reasonOf(e).replaceFirst("\\.?$", "."));
    }
  }

  @Override
  public void close() {
    glue.close();
    s3.close();
  }
}
