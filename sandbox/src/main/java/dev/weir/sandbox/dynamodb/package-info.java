/** DynamoDB: dynalite behind a front that injects faults. */
@NullMarked
package dev.weir.sandbox.dynamodb;

import org.jspecify.annotations.NullMarked;
