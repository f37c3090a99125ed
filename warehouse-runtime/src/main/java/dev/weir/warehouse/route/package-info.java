/** The function route_dimensions, which applies broadcast rules to Maxwell's records. */
@NullMarked
package dev.weir.warehouse.route;

import org.jspecify.annotations.NullMarked;
