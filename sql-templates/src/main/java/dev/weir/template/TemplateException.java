package dev.weir.template;

import static java.util.stream.Collectors.joining;

import java.util.List;

/** Carries every fault that was found, so that the user mends them in one go. */
public final class TemplateException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final transient List<Fault> faults;

  TemplateException(List<Fault> faults) {
    super(faults.stream().map(Fault::toString).collect(joining("\n")));
    this.faults = List.copyOf(faults);
  }

  static void throwIfAny(List<Fault> faults) {
    if (!faults.isEmpty()) {
      throw new TemplateException(faults);
    }
  }

  public List<Fault> faults() {
    return faults;
  }
}
