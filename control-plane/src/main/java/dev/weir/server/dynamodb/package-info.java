/** The check of a pipeline's DynamoDB table before a deploy. */
@NullMarked
package dev.weir.server.dynamodb;

import org.jspecify.annotations.NullMarked;
