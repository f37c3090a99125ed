package dev.weir.runtime.script;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.SettingException;
import dev.weir.runtime.s3.S3Object;
import dev.weir.sql.ScriptText;
import dev.weir.sql.Sha256;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import software.amazon.awssdk.core.exception.SdkException;

/** Fetches the script that the settings name, from S3 or a file. */
public final class ScriptSource {
  private static final String HASH = "weir.script.sha256";
  public static final String REGION = "weir.script.region";

  private ScriptSource() {}

  public static String read(OperatorConfig config) {
    String address =
        config
            .get(JobSettings.SCRIPT)
            .orElseThrow(
                () ->
                    new SettingException(
                        "No script was given. Pass --script with a file or an s3:// address, or set "
                            + JobSettings.SCRIPT
                            + " in the property group FlinkApplicationProperties."));
    byte[] bytes =
        address.startsWith(S3Object.SCHEME) ? download(address, config) : readFile(address);
    String actual = Sha256.of(bytes);
    if (!config.get(HASH).orElse(actual).equalsIgnoreCase(actual)) {
      throw new SettingException(
          "The script "
              + address
              + " was changed after it was deployed: its SHA-256 is not "
              + HASH
              + ". Deploy again.");
    }
    return ScriptText.decode(bytes);
  }

  private static byte[] readFile(String address) {
    try {
      return Files.readAllBytes(
          address.startsWith("file:") ? Path.of(URI.create(address)) : Path.of(address));
    } catch (NoSuchFileException e) {
      throw new SettingException("Cannot read the script " + address + ": there is no such file.");
    } catch (IOException e) {
      throw new SettingException("Cannot read the script " + address + ": " + e);
    }
  }

  private static byte[] download(String address, OperatorConfig config) {
    if (!S3Object.hasKey(address)) {
      throw new SettingException(
          "The script's address " + address + " has no key after its bucket.");
    }
    try (S3Object script = new S3Object(address, config.get(REGION).orElse(config.region()))) {
      return script.bytes();
    } catch (SdkException e) {
      throw new IllegalStateException("Cannot read the script " + address + ": " + e.getMessage());
    }
  }
}
