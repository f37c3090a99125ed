/** DynamoDB as an {@link dev.weir.runtime.operator.Operator}. */
@NullMarked
package dev.weir.runtime.dynamodb;

import org.jspecify.annotations.NullMarked;
