package dev.weir.runtime.dynamodb;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.StoreException;
import dev.weir.sandbox.wire.JsonApi;
import java.io.IOException;
import java.util.Set;
import java.util.zip.CRC32;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.http.SdkHttpResponse;

/** From the bytes of an answer to the outcome of a write. */
class FailuresTest {
  private static final String INVALID = "One or more parameter values were invalid: ";

  private static Outcome outcomeOf(int status, String body) {
    try {
      Responses.read(SdkHttpResponse.builder().statusCode(status).build(), body.getBytes(UTF_8));
      return Outcome.WRITTEN;
    } catch (IOException | AwsServiceException e) {
      return ErrorClassifier.classify(e, "t", Set.of("column"));
    }
  }

  private static Outcome refusal(String code, String message) {
    return outcomeOf(
        400,
        JsonApi.object().put("__type", "com.amazon#" + code).put("message", message).toString());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          THROTTLED  | ProvisionedThroughputExceededException   | The level of configured provisioned throughput
          THROTTLED  | ThrottlingException                      | Throughput exceeds the maximum OnDemandThroughput
          THROTTLED  | RequestLimitExceeded                     | Throughput exceeds the limit for your account
          THROTTLED  | LimitExceededException                   | Too many operations
          THROTTLED  | TooManyRequestsException                 | Slow down
          FAILED     | ValidationException                      | KMS key disabled error: the key is disabled.
          FAILED     | ValidationException                      | KMS validation error: the key is pending deletion.
          FAILED     | ValidationException                      | One or more parameter values were invalid: Something new
          FAILED     | ValidationException                      | One or more parameter values were invalid: Type mismatch for Index Key column Expected: N Actual: S
          FAILED     | ItemCollectionSizeLimitExceededException | Collection size exceeded
          FAILED     | InvalidSignatureException                | Signature expired: 20260101T000000Z is now earlier
          FAILED     | SomethingNewException                    | Item size has exceeded the maximum allowed size
          UNWRITABLE | ValidationException                      | Item size has exceeded the maximum allowed size
          UNWRITABLE | ValidationException                      | One or more parameter values were invalid: Type mismatch for Index Key other Expected: N Actual: S
          UNWRITABLE | ValidationException                      | One or more parameter values are not valid. A value specified for a secondary index key is not supported.
          """)
  void eachErrorHasItsOutcome(Outcome.Kind kind, String code, String message) {
    assertThat(refusal(code, message).kind()).isEqualTo(kind);
  }

  @ParameterizedTest
  @CsvSource({
    "429, <html>, THROTTLED",
    "503, <html>, FAILED",
    "200, '', FAILED",
    "200, {}x, FAILED"
  })
  void aProxysAnswerIsNeverAnAcknowledgement(int status, String body, Outcome.Kind kind) {
    assertThat(outcomeOf(status, body).kind()).isEqualTo(kind);
  }

  @Test
  void otherKeysAndAWrongSecretFailTheJob() {
    assertThatThrownBy(() -> refusal("ValidationException", INVALID + "Missing the key id"))
        .isInstanceOf(StoreException.class);
    assertThatThrownBy(() -> refusal("InvalidSignatureException", "It does not match"))
        .isInstanceOf(StoreException.class);
  }

  @Property(seed = "2", tries = 300)
  void aMessageThatIsNotListedBlamesNoItemWhateverItQuotes(@ForAll String text) {
    Outcome outcome =
        refusal(
            "ValidationException", "x" + text + " Item size has exceeded the maximum allowed size");

    assertThat(outcome.kind()).isEqualTo(Outcome.Kind.FAILED);
  }

  @Property(seed = "2", tries = 300)
  void anItemsValuesNeitherSteerTheOutcomeNorReachTheLog(@ForAll String text) {
    String value = text + "private Missing the key";
    for (String message :
        Set.of(
            INVALID + "Input collection [" + value + "] contains duplicates.",
            "The parameter cannot be converted to a numeric value: " + value)) {
      Outcome outcome = refusal("ValidationException", message);

      assertThat(outcome.kind()).isEqualTo(Outcome.Kind.UNWRITABLE);
      assertThat(outcome.cause()).doesNotContain("private");
    }
  }

  @Property(seed = "2", tries = 300)
  void anyFlippedBitIsNoticed(@ForAll @IntRange(max = 23 * 8 - 1) int bit) throws IOException {
    byte[] body = "{\"UnprocessedItems\":{}}".getBytes(UTF_8);
    CRC32 checksum = new CRC32();
    checksum.update(body);
    SdkHttpResponse response =
        SdkHttpResponse.builder()
            .statusCode(200)
            .putHeader("X-Amz-Crc32", Long.toString(checksum.getValue()))
            .build();
    assertThat(Responses.read(response, body).has("UnprocessedItems")).isTrue();

    body[bit / 8] ^= (byte) (1 << (bit % 8));

    assertThatThrownBy(() -> Responses.read(response, body)).hasMessageContaining("x-amz-crc32");
  }
}
