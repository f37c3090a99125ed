/**
 * The DynamoDB connector. This package holds its client, and DynamoDB as an {@link
 * dev.weir.runtime.operator.Operator}. The source, the sink and their table factory are below it.
 */
@NullMarked
package dev.weir.runtime.dynamodb;

import org.jspecify.annotations.NullMarked;
