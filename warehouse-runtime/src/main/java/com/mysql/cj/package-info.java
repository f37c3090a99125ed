/**
 * Weir's own code, under the names of Connector/J that Debezium links to. Connector/J is GPL, and
 * none of it is here.
 */
@NullMarked
package com.mysql.cj;

import org.jspecify.annotations.NullMarked;
