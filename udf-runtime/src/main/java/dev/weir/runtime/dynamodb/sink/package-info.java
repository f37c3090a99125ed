/** The DynamoDB sink: upserts and deletes by primary key, through the gate's writer. */
@NullMarked
package dev.weir.runtime.dynamodb.sink;

import org.jspecify.annotations.NullMarked;
