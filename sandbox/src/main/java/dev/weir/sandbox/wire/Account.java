package dev.weir.sandbox.wire;

import java.net.URI;
import java.util.Map;
import java.util.TreeMap;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.awscore.client.builder.AwsClientBuilder;
import software.amazon.awssdk.regions.Region;

/** The make-believe AWS account behind an endpoint. */
public record Account(URI endpoint) {
  public static final String ID = "000000000000";
  public static final String REGION = "us-west-2";
  private static final String KEY = "sandbox";

  /** The variables that send any AWS SDK here and nowhere else. */
  public Map<String, String> environment() {
    return new TreeMap<>(
        Map.of(
            "AWS_ENDPOINT_URL", endpoint.toString(),
            "AWS_REGION", REGION,
            "AWS_DEFAULT_REGION", REGION,
            "AWS_ACCESS_KEY_ID", KEY,
            "AWS_SECRET_ACCESS_KEY", KEY,
            "AWS_EC2_METADATA_DISABLED", "true"));
  }

  /** The same for an Iceberg catalog. */
  public Map<String, String> icebergProperties() {
    return Map.of(
        "glue.endpoint", endpoint.toString(),
        "s3.endpoint", endpoint.toString(),
        "client.region", REGION,
        "client.credentials-provider", Keys.class.getName());
  }

  public <B extends AwsClientBuilder<B, C>, C> C client(B builder) {
    return builder
        .endpointOverride(endpoint)
        .region(Region.of(REGION))
        .credentialsProvider(Keys.create())
        .build();
  }

  /** The dummy keys, in the form in which Iceberg loads a provider. */
  public static final class Keys implements AwsCredentialsProvider {
    public static Keys create() {
      return new Keys();
    }

    @Override
    public AwsBasicCredentials resolveCredentials() {
      return AwsBasicCredentials.create(KEY, KEY);
    }
  }
}
