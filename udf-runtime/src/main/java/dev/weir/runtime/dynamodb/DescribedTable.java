package dev.weir.runtime.dynamodb;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import software.amazon.awssdk.services.dynamodb.model.DescribeTableResponse;
import software.amazon.awssdk.services.dynamodb.model.TableDescription;

/** What DescribeTable says that a reader needs. */
public final class DescribedTable {
  private final TableDescription table;
  private final Instant time;

  DescribedTable(DescribeTableResponse response) {
    table = response.table();
    time = SigningClock.dateOf(response.sdkHttpResponse()).orElseGet(Instant::now);
  }

  /** The partition key first. */
  public List<String> keys() {
    return new TableKeys(table).primary();
  }

  /** Up to six hours old. */
  public long bytes() {
    return requireNonNullElse(table.tableSizeBytes(), 0L);
  }

  /** The ARN of the stream, unless streams are switched off. */
  public Optional<String> stream() {
    return table.streamSpecification() != null && table.streamSpecification().streamEnabled()
        ? Optional.ofNullable(table.latestStreamArn())
        : Optional.empty();
  }

  /** Only if there is a stream. */
  public String viewType() {
    return table.streamSpecification().streamViewTypeAsString();
  }

  /** By DynamoDB's own clock, which is the one that dates the stream's records. */
  public Instant time() {
    return time;
  }
}
