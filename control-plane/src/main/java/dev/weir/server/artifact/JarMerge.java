package dev.weir.server.artifact;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Collections;
import java.util.regex.Pattern;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipArchiveOutputStream;
import org.apache.commons.compress.archivers.zip.ZipFile;

/**
 * Joins two JARs into the one that an application may have. It loads as a class path of the two
 * would. Entries are copied still compressed, and the same two always give the same bytes.
 */
final class JarMerge {
  private static final Pattern JOINED = Pattern.compile("META-INF/(services/.+|NOTICE|LICENSE)");

  private JarMerge() {}

  static void write(Path first, Path second, Path target) throws IOException {
    try (ZipFile base = ZipFile.builder().setPath(first).get();
        ZipFile addition = ZipFile.builder().setPath(second).get();
        ZipArchiveOutputStream out = new ZipArchiveOutputStream(target)) {
      for (ZipArchiveEntry entry : Collections.list(base.getEntries())) {
        ZipArchiveEntry same = addition.getEntry(entry.getName());
        if (same != null && !entry.isDirectory() && JOINED.matcher(entry.getName()).matches()) {
          ZipArchiveEntry both = new ZipArchiveEntry(entry.getName());
          both.setTime(entry.getTime());
          out.putArchiveEntry(both);
          out.write(bytesOf(base, entry));
          out.write('\n');
          out.write(bytesOf(addition, same));
          out.closeArchiveEntry();
        } else {
          out.addRawArchiveEntry(entry, base.getRawInputStream(entry));
        }
      }
      addition.copyRawEntries(out, entry -> base.getEntry(entry.getName()) == null);
    }
  }

  private static byte[] bytesOf(ZipFile jar, ZipArchiveEntry entry) throws IOException {
    try (InputStream in = jar.getInputStream(entry)) {
      return in.readAllBytes();
    }
  }
}
