package dev.weir.runtime.dynamodb;

import static java.util.Objects.requireNonNullElse;

import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.StoreException;
import java.util.Set;
import software.amazon.awssdk.awscore.exception.AwsServiceException;

/** Sorts DynamoDB's errors. The fatal ones are listed, and all others are tried again. */
final class Failures {
  private static final Set<String> DENIED =
      Set.of(
          "AccessDeniedException",
          "InvalidSignatureException",
          "IncompleteSignatureException",
          "MissingAuthenticationTokenException");
  private static final Set<String> THROTTLED =
      Set.of(
          "ProvisionedThroughputExceededException",
          "ThrottlingException",
          "RequestLimitExceeded",
          "LimitExceededException");

  private Failures() {}

  /** Throws {@link StoreException} for an error that is about the table, not about one item. */
  static Outcome classify(Exception error, String table) {
    if (!(error instanceof AwsServiceException)) {
      return Outcome.failed(error.toString());
    }
    String code = codeOf(error);
    String message = messageOf(error);
    if (code.equals("ResourceNotFoundException")) {
      throw fatal(table, "the table does not exist.");
    }
    if (isDenial(code)) {
      throw fatal(table, "access is denied. " + message);
    }
    if (code.equals("ValidationException")) {
      if (message.contains("does not match the schema")
          || message.contains("Missing the key")
          || message.contains("Type mismatch for key")) {
        throw fatal(table, "the table has other keys. " + message);
      }
      // What follows a second colon can quote the item.
      return Outcome.unwritable(
          "DynamoDB refused it: " + message.replaceFirst("(?s)^([^:]*:[^:]*):.*", "$1"));
    }
    String cause = code + ": " + message;
    return isThrottling(code) ? Outcome.throttled(cause) : Outcome.failed(cause);
  }

  /** Empty for an error that is not DynamoDB's answer. */
  static String codeOf(Exception error) {
    if (!(error instanceof AwsServiceException)) {
      return "";
    }
    AwsServiceException refusal = (AwsServiceException) error;
    return requireNonNullElse(
        refusal.awsErrorDetails().errorCode(), "HTTP " + refusal.statusCode());
  }

  /** Only for an error that has a code. */
  static String messageOf(Exception error) {
    return requireNonNullElse(((AwsServiceException) error).awsErrorDetails().errorMessage(), "");
  }

  static boolean isDenial(String code) {
    return DENIED.contains(code);
  }

  static boolean isThrottling(String code) {
    return THROTTLED.contains(code);
  }

  /** A write retries some of these, such as keys that DynamoDB does not know. A start must not. */
  static boolean isRefusal(Exception error, Outcome outcome) {
    return error instanceof AwsServiceException
        && ((AwsServiceException) error).statusCode() < 500
        && outcome.kind() != Outcome.Kind.THROTTLED;
  }

  private static StoreException fatal(String table, String cause) {
    return new StoreException("Cannot write to " + table + ": " + cause);
  }
}
