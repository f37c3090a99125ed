package dev.weir.planner.protocol;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.weir.sql.Position;
import dev.weir.template.Rendered;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Something that is wrong with a script, or that its author should know.
 *
 * @param code stable, for programs
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Finding(
    Severity severity,
    String code,
    @Nullable Integer line,
    @Nullable Integer column,
    String message) {
  /** A warning on which a rollback by request is refused, since its job would not start. */
  public static final String FIRST_RELEASE_CANNOT_WRITE = "first_release_cannot_write";

  /** An error stops a deploy. */
  public enum Severity {
    ERROR,
    WARNING
  }

  public static Finding error(String code, @Nullable Position place, String message) {
    return new Finding(Severity.ERROR, code, null, null, message).at(place);
  }

  public static Finding warning(String code, @Nullable Position place, String message) {
    return new Finding(Severity.WARNING, code, null, null, message).at(place);
  }

  public static List<Finding> errorsAmong(List<Finding> findings) {
    return findings.stream().filter(finding -> finding.severity == Severity.ERROR).toList();
  }

  public Finding asWarning() {
    return new Finding(Severity.WARNING, code, line, column, message);
  }

  /** The same finding with its place in the template that the script was rendered from. */
  public Finding inTemplate(Rendered rendered) {
    return line == null || column == null
        ? this
        : at(rendered.inTemplate(new Position(line, column)));
  }

  private Finding at(@Nullable Position place) {
    return place == null
        ? this
        : new Finding(severity, code, place.line(), place.column(), message);
  }

  @Override
  public String toString() {
    return (line == null ? "" : "line " + line + ", column " + column + ": ") + message;
  }
}
