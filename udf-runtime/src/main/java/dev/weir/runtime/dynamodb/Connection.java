package dev.weir.runtime.dynamodb;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.runtime.operator.OperatorConfig;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.time.Clock;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.awscore.client.builder.AwsClientBuilder;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.interceptor.Context;
import software.amazon.awssdk.core.interceptor.ExecutionAttributes;
import software.amazon.awssdk.core.interceptor.ExecutionInterceptor;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.apache.ApacheHttpClient;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.retries.api.RetryStrategy;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.model.DescribeTableResponse;
import software.amazon.awssdk.services.dynamodb.streams.DynamoDbStreamsClient;

/**
 * Sends requests to DynamoDB, once each. Items use the SDK's credentials, signer and HTTP client
 * but not its service client, whose marshalling and request pipeline cost several times the rest.
 */
final class Connection implements AutoCloseable {
  private final DefaultCredentialsProvider credentials =
      DefaultCredentialsProvider.builder().build();
  private final AwsV4HttpSigner signer = AwsV4HttpSigner.create();
  private final SigningClock clock = new SigningClock();
  private final OperatorConfig config;
  private final String region;
  private final SdkHttpClient http;
  private volatile @Nullable URI endpoint;
  private volatile @Nullable URI streamsEndpoint;
  private @Nullable DynamoDbClient tables;
  private @Nullable DynamoDbStreamsClient streams;

  Connection(OperatorConfig config) {
    this.config = config;
    region = config.region();
    http =
        ApacheHttpClient.builder()
            .maxConnections(config.maxInFlight())
            .connectionTimeout(config.timeout())
            .socketTimeout(config.timeout())
            .build();
  }

  /**
   * Must come first. Even unanswered, it shows where the SDK's rules send this table's requests.
   */
  DescribeTableResponse describe(String table) {
    return tables().describeTable(describe -> describe.tableName(table));
  }

  synchronized DynamoDbClient tables() {
    if (tables == null) {
      tables =
          build(
              DynamoDbClient.builder().httpClient(http),
              config.endpoint(),
              AwsRetryStrategy.standardRetryStrategy(),
              used -> endpoint = used);
    }
    return tables;
  }

  /** For the calls that are rare. One of them must come before {@link #sendToStreams}. */
  synchronized DynamoDbStreamsClient streams() {
    if (streams == null) {
      streams =
          build(
              DynamoDbStreamsClient.builder().httpClient(http),
              config.streamsEndpoint().or(config::endpoint),
              AwsRetryStrategy.doNotRetry(),
              used -> streamsEndpoint = used);
    }
    return streams;
  }

  private <B extends AwsClientBuilder<B, C>, C> C build(
      B builder, Optional<URI> address, RetryStrategy retries, Consumer<URI> onEndpoint) {
    ExecutionInterceptor noteEndpoint =
        new ExecutionInterceptor() {
          @Override
          public void beforeTransmission(
              Context.BeforeTransmission context, ExecutionAttributes attributes) {
            onEndpoint.accept(context.httpRequest().getUri());
          }
        };
    address.ifPresent(builder::endpointOverride);
    return builder
        .region(Region.of(region))
        .credentialsProvider(credentials)
        .overrideConfiguration(
            override -> override.retryStrategy(retries).addExecutionInterceptor(noteEndpoint))
        .build();
  }

  boolean hasEndpoint() {
    return endpoint != null;
  }

  /** Returns the answer, or throws a refusal as the service client would. Thread-safe. */
  JsonNode send(String action, byte[] body) throws IOException {
    return send(requireNonNull(endpoint), "DynamoDB_20120810." + action, body);
  }

  JsonNode sendToStreams(String action, byte[] body) throws IOException {
    return send(requireNonNull(streamsEndpoint), "DynamoDBStreams_20120810." + action, body);
  }

  private JsonNode send(URI address, String target, byte[] body) throws IOException {
    Clock time = clock.get();
    try {
      return send(address, target, body, time);
    } catch (AwsServiceException e) {
      // A request with a refused signature had no effect, so this is still its only attempt.
      if (ErrorClassifier.codeOf(e).equals(ErrorClassifier.INVALID_SIGNATURE)
          && clock.correct(time, e.awsErrorDetails().sdkHttpResponse())) {
        return send(address, target, body, clock.get());
      }
      throw e;
    }
  }

  private JsonNode send(URI address, String target, byte[] body, Clock time) throws IOException {
    ContentStreamProvider content = ContentStreamProvider.fromByteArrayUnsafe(body);
    SdkHttpRequest request =
        SdkHttpRequest.builder()
            .method(SdkHttpMethod.POST)
            .uri(address)
            .putHeader("Content-Type", "application/x-amz-json-1.0")
            .putHeader("Content-Length", Integer.toString(body.length))
            .putHeader("X-Amz-Target", target)
            .build();
    SdkHttpRequest signed =
        signer
            .sign(
                signing ->
                    signing
                        .identity(credentials.resolveCredentials())
                        .request(request)
                        .payload(content)
                        .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "dynamodb")
                        .putProperty(AwsV4HttpSigner.SIGNING_CLOCK, time)
                        .putProperty(AwsV4HttpSigner.REGION_NAME, region))
            .request();
    HttpExecuteResponse response =
        http.prepareRequest(
                HttpExecuteRequest.builder().request(signed).contentStreamProvider(content).build())
            .call();
    byte[] answer = new byte[0];
    if (response.responseBody().isPresent()) {
      try (InputStream in = response.responseBody().get()) {
        answer = in.readAllBytes();
      }
    }
    return Responses.read(response.httpResponse(), answer);
  }

  @Override
  public synchronized void close() {
    Stream.of(tables, streams).filter(Objects::nonNull).forEach(client -> client.close());
    http.close();
    credentials.close();
  }
}
