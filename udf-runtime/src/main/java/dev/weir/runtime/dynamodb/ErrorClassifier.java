package dev.weir.runtime.dynamodb;

import static java.util.Objects.requireNonNullElse;

import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.StoreException;
import java.util.Optional;
import java.util.Set;
import org.apache.flink.util.ExceptionUtils;
import software.amazon.awssdk.awscore.exception.AwsErrorDetails;
import software.amazon.awssdk.awscore.exception.AwsServiceException;

/**
 * Sorts DynamoDB's errors. Those that are fatal, those that are about one item and those that mean
 * throttling are listed. All others are tried again.
 */
public final class ErrorClassifier {
  static final String VALIDATION = "ValidationException";
  static final String INVALID_SIGNATURE = "InvalidSignatureException";

  private static final int TOO_LARGE = 413;
  private static final Set<String> DENIED =
      Set.of(
          "AccessDeniedException",
          INVALID_SIGNATURE,
          "IncompleteSignatureException",
          "MissingAuthenticationTokenException");

  private ErrorClassifier() {}

  /**
   * Throws {@link StoreException} for an error that no retry mends.
   *
   * @param typed the attributes that have the same type in every item
   */
  static Outcome classify(Exception error, String table, Set<String> typed) {
    if (!(error instanceof AwsServiceException)) {
      return Outcome.failed(error.toString());
    }
    String code = codeOf(error);
    String message = messageOf(error);
    if (code.equals("ResourceNotFoundException")) {
      throw fatal(table, "the table does not exist.");
    }
    if (isDenial(error)) {
      throw fatal(table, "access is denied. " + message);
    }
    if (!code.equals(VALIDATION)) {
      String cause = code + ": " + message;
      return isThrottling(error) ? Outcome.throttled(cause) : Outcome.failed(cause);
    }
    if (ValidationErrors.isAboutOtherKeys(message)) {
      throw fatal(table, "the table has other keys. " + message);
    }
    Optional<String> ofItem = ValidationErrors.causeOf(message);
    // An index that was added under a running job can refuse every row alike.
    if (ofItem.isEmpty()
        || ValidationErrors.misfitIndexKey(message).filter(typed::contains).isPresent()) {
      return Outcome.failed(code + ": " + ValidationErrors.redact(message));
    }
    return Outcome.unwritable("DynamoDB refused it: " + ofItem.get());
  }

  /** Whether a part of the batch may have caused this, so that the rest would pass without it. */
  static boolean mayBeAboutPart(Exception error) {
    String code = codeOf(error);
    return (code.equals(VALIDATION) && !ValidationErrors.isAboutKms(messageOf(error)))
        || code.equals("SerializationException")
        || code.equals("ItemCollectionSizeLimitExceededException")
        || (!code.isEmpty() && ((AwsServiceException) error).statusCode() == TOO_LARGE);
  }

  /** Empty for an error that is not DynamoDB's answer. */
  static String codeOf(Throwable error) {
    if (!(error instanceof AwsServiceException)) {
      return "";
    }
    AwsServiceException refusal = (AwsServiceException) error;
    return Optional.ofNullable(refusal.awsErrorDetails())
        .map(AwsErrorDetails::errorCode)
        .orElse("HTTP " + refusal.statusCode());
  }

  /** Only for an error that has a code. */
  static String messageOf(Exception error) {
    return requireNonNullElse(((AwsServiceException) error).awsErrorDetails().errorMessage(), "");
  }

  /** A signature that is only too old or too new is no denial: the next one has the right time. */
  static boolean isDenial(Exception error) {
    return DENIED.contains(codeOf(error))
        && !messageOf(error).startsWith("Signature expired")
        && !messageOf(error).startsWith("Signature not yet current");
  }

  /** Whether this error, or one of its causes, is an AWS service's way to say "slow down". */
  public static boolean isThrottling(Exception error) {
    return ExceptionUtils.findThrowable(error, AwsServiceException.class)
        .filter(
            refusal ->
                refusal.isThrottlingException() || codeOf(refusal).equals("LimitExceededException"))
        .isPresent();
  }

  /** A write retries some of these, such as keys that DynamoDB does not know. A start must not. */
  static boolean isRefusal(Exception error) {
    return error instanceof AwsServiceException
        && ((AwsServiceException) error).statusCode() < 500
        && !isThrottling(error);
  }

  private static StoreException fatal(String table, String cause) {
    return new StoreException("Cannot write to " + table + ": " + cause);
  }
}
