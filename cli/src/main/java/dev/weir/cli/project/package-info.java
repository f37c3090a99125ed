/** A team's pipelines and templates as files. */
@NullMarked
package dev.weir.cli.project;

import org.jspecify.annotations.NullMarked;
