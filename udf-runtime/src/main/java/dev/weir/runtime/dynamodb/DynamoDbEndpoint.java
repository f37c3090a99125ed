package dev.weir.runtime.dynamodb;

/** A source or a sink that the runner gives the job's settings to, and checks before it submits. */
public interface DynamoDbEndpoint {
  ConnectionSettings access();

  /** Throws {@link dev.weir.runtime.operator.StoreException} if its tables cannot serve it. */
  void check() throws InterruptedException;
}
