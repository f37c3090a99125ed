/** Lets Flink plan a script with its real connectors, while nothing outside is reached. */
@NullMarked
package dev.weir.planner.offline;

import org.jspecify.annotations.NullMarked;
