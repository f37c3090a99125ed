package dev.weir.runtime.dynamodb;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.io.IOException;
import java.util.Optional;
import java.util.zip.CRC32;
import software.amazon.awssdk.awscore.exception.AwsErrorDetails;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.http.SdkHttpResponse;

/** Reads DynamoDB's answers. Nothing in one is believed before its checksum has been checked. */
final class Responses {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
  private static final String CHECKSUM = "x-amz-crc32";

  private Responses() {}

  /** Throws a refusal as the service client would, and an IOException for a damaged answer. */
  static JsonNode read(SdkHttpResponse response, byte[] body) throws IOException {
    int status = response.statusCode();
    // As in the SDK, an answer without the header passes: a proxy's own errors have none.
    Optional<String> expected = response.firstMatchingHeader(CHECKSUM);
    if (expected.isPresent() && !expected.get().equals(checksumOf(body))) {
      throw new IOException("HTTP " + status + " with a body that does not match its " + CHECKSUM);
    }
    JsonNode answer = parse(body);
    if (status != 200) {
      throw refusal(response, answer);
    }
    if (!answer.isObject()) {
      throw new IOException("HTTP 200 with a body that is not a JSON object");
    }
    return answer;
  }

  private static String checksumOf(byte[] body) {
    CRC32 checksum = new CRC32();
    checksum.update(body);
    return Long.toString(checksum.getValue());
  }

  private static JsonNode parse(byte[] body) {
    try {
      return JSON.readTree(body);
    } catch (IOException e) {
      // Its message would quote the body, which can hold items.
      return MissingNode.getInstance();
    }
  }

  private static AwsServiceException refusal(SdkHttpResponse response, JsonNode answer) {
    String type = answer.path("__type").asText("HTTP " + response.statusCode());
    AwsErrorDetails details =
        AwsErrorDetails.builder()
            .errorCode(type.substring(type.indexOf('#') + 1))
            .errorMessage(answer.path(answer.has("message") ? "message" : "Message").asText())
            .sdkHttpResponse(response)
            .build();
    return AwsServiceException.builder()
        .statusCode(response.statusCode())
        .awsErrorDetails(details)
        .build();
  }
}
