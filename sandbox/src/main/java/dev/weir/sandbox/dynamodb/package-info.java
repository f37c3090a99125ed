/** DynamoDB: dynalite behind a front that injects faults and supplies Streams. */
@NullMarked
package dev.weir.sandbox.dynamodb;

import org.jspecify.annotations.NullMarked;
