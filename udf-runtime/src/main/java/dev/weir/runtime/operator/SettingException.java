package dev.weir.runtime.operator;

/** A setting is missing or wrong. */
public final class SettingException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public SettingException(String message) {
    super(message);
  }
}
