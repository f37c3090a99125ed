package dev.weir.server.aws;

import static java.util.Objects.requireNonNullElse;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import software.amazon.awssdk.awscore.client.builder.AwsClientBuilder;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.SdkClient;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.regions.Region;

/** One service's clients, made on first use. Credentials and endpoints are the SDK's defaults. */
public final class Regional<C extends SdkClient> implements AutoCloseable {
  private final Supplier<AwsClientBuilder<?, C>> builders;
  private final Map<String, C> clients = new ConcurrentHashMap<>();

  public Regional(Supplier<AwsClientBuilder<?, C>> builders) {
    this.builders = builders;
  }

  /**
   * Makes a call, and turns the SDK's exceptions into {@link WeirException}.
   *
   * @param action completes "Cannot ..."
   */
  public <T> T call(String region, String action, Function<C, T> call) {
    try {
      return call.apply(clients.computeIfAbsent(region, this::connect));
    } catch (AwsServiceException e) {
      boolean passing =
          e.statusCode() >= 500
              || e.statusCode() == 429
              || "ThrottlingException".equals(e.awsErrorDetails().errorCode());
      String reason =
          requireNonNullElse(e.awsErrorDetails().errorMessage(), "HTTP " + e.statusCode());
      throw new WeirException(
          passing ? ErrorCode.AWS_UNAVAILABLE : ErrorCode.AWS_REFUSED,
          "Cannot " + action + ": " + reason + " (" + e.awsErrorDetails().errorCode() + ")");
    } catch (SdkException e) {
      throw new WeirException(
          ErrorCode.AWS_UNAVAILABLE, "Cannot " + action + ": " + e.getMessage());
    }
  }

  private C connect(String region) {
    AwsClientBuilder<?, C> builder = builders.get();
    builder.region(Region.of(region));
    return builder.build();
  }

  @Override
  public void close() {
    clients.values().forEach(SdkClient::close);
  }
}
