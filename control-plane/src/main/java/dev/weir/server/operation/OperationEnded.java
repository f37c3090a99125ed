package dev.weir.server.operation;

/** Published in the transaction that ends the operation. */
public record OperationEnded(Operation operation) {}
