package dev.weir.runtime.s3;

import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.http.apache.ApacheHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;

/** One object, in a bucket of any region. */
public final class S3Object implements AutoCloseable {
  public static final String SCHEME = "s3://";

  private final String bucket;
  private final String key;
  private final S3Client s3;

  /**
   * The address must {@linkplain #hasKey have a key}. The region is the one that is asked first.
   */
  public S3Object(String address, String region) {
    String[] parts = address.substring(SCHEME.length()).split("/", 2);
    bucket = parts[0];
    key = parts[1];
    s3 =
        S3Client.builder()
            .region(Region.of(region))
            .crossRegionAccessEnabled(true)
            .httpClientBuilder(ApacheHttpClient.builder())
            .build();
  }

  public static boolean hasKey(String address) {
    return address.matches(SCHEME + "[^/]+/.+");
  }

  public String entityTag() {
    return s3.headObject(head -> head.bucket(bucket).key(key)).eTag();
  }

  /** Fails if the object has been replaced since it had that tag. */
  public ResponseInputStream<GetObjectResponse> open(String entityTag) {
    return s3.getObject(get -> get.bucket(bucket).key(key).ifMatch(entityTag));
  }

  public byte[] bytes() {
    return s3.getObjectAsBytes(get -> get.bucket(bucket).key(key)).asByteArray();
  }

  @Override
  public void close() {
    s3.close();
  }
}
