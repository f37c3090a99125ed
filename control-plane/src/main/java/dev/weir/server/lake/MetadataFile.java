package dev.weir.server.lake;

import dev.weir.planner.protocol.Lake;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringWriter;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.zip.GZIPInputStream;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.exc.JacksonIOException;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.json.JsonMapper;

/**
 * Reads a table's metadata.json as a stream. Nearly all of that file is history, which can be far
 * larger than what a plan needs, so the history is reduced to two times.
 */
final class MetadataFile {
  static final int MAX_FILE_BYTES = 256 << 20;
  static final int MAX_KEPT_CHARS = 2 << 20;
  private static final int MAX_SNAPSHOTS = 500_000;

  /** Iceberg refuses metadata that refers to a snapshot which it does not list. */
  private static final Set<String> LEFT_OUT =
      Set.of(
          "snapshot-log",
          "current-snapshot-id",
          "refs",
          "statistics",
          "partition-statistics",
          "encryption-keys");

  private static final Set<String> NUMBERS =
      Set.of("snapshot-id", "parent-snapshot-id", "timestamp-ms");

  private static final JsonMapper JSON =
      new JsonMapper(
          JsonFactory.builder()
              .streamReadConstraints(
                  StreamReadConstraints.builder()
                      .maxDocumentLength(MAX_FILE_BYTES)
                      .maxStringLength(MAX_KEPT_CHARS)
                      .build())
              .build());

  private final JsonParser parser;
  private final StringWriter kept = new StringWriter();
  private final Set<Long> snapshots = new HashSet<>();
  private final Map<Long, Long> childTimeByParent = new HashMap<>();
  private final Map<String, Long> numbers = new HashMap<>();
  private long oldestFile = Long.MAX_VALUE;

  /** Its message never quotes the file, since a catalog can point to any object. */
  private static final class Unreadable extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Unreadable(String reason) {
      super(reason);
    }

    static Unreadable malformed() {
      return new Unreadable("its metadata file is not Iceberg's");
    }

    static Unreadable tooLarge() {
      return new Unreadable(
          "its metadata file is too large. Expire its snapshots and unused schemas");
    }
  }

  private MetadataFile(JsonParser parser) {
    this.parser = parser;
  }

  /** Leaves the stream open, since closing one of S3's would download the rest. */
  static TableReading read(Lake.Address address, InputStream file) {
    try (JsonParser parser = JSON.createParser(inflated(file))) {
      return new TableReading.Seen(new MetadataFile(parser).table(address));
    } catch (Unreadable e) {
      return new TableReading.Unseen(e.getMessage() + ".");
    } catch (StreamConstraintsException e) {
      return new TableReading.Unseen(Unreadable.tooLarge().getMessage() + ".");
    } catch (IOException | JacksonIOException e) {
      return new TableReading.Unseen("its metadata file could not be read to its end.");
    } catch (JacksonException e) {
      return new TableReading.Unseen(Unreadable.malformed().getMessage() + ".");
    }
  }

  private static InputStream inflated(InputStream file) throws IOException {
    InputStream in =
        new BufferedInputStream(file) {
          @Override
          public void close() {}
        };
    in.mark(2);
    boolean gzip = (in.read() | in.read() << 8) == GZIPInputStream.GZIP_MAGIC;
    in.reset();
    return gzip ? new GZIPInputStream(in) : in;
  }

  private Lake.Table table(Lake.Address address) {
    require(parser.nextToken() == JsonToken.START_OBJECT);
    try (JsonGenerator out = JSON.createGenerator(kept)) {
      out.writeStartObject();
      for (String name = parser.nextName(); name != null; name = parser.nextName()) {
        JsonToken value = parser.nextToken();
        if (name.equals("snapshots")) {
          forEachEntry(this::addSnapshot);
        } else if (name.equals("metadata-log")) {
          forEachEntry(entry -> oldestFile = Math.min(oldestFile, number(entry, "timestamp-ms")));
        } else if (LEFT_OUT.contains(name)) {
          parser.skipChildren();
        } else {
          if (value == JsonToken.VALUE_NUMBER_INT) {
            numbers.put(name, parser.getLongValue());
          }
          out.writeName(name);
          copyValue(out);
        }
      }
      out.writeEndObject();
    }
    require(numbers.containsKey("format-version"));
    long updated = number(numbers, "last-updated-ms");
    return new Lake.Table(
        address, kept.toString(), snapshotsSince(updated), Math.min(oldestFile, updated));
  }

  /** A tag can keep an old snapshot while later ones expire, so the newest gap counts. */
  private long snapshotsSince(long updated) {
    if (snapshots.isEmpty()) {
      return numbers.getOrDefault("last-sequence-number", 0L) > 0 ? updated : 0;
    }
    return childTimeByParent.entrySet().stream()
        .filter(link -> !snapshots.contains(link.getKey()))
        .mapToLong(Map.Entry::getValue)
        .max()
        .orElse(0);
  }

  private void addSnapshot(Map<String, Long> snapshot) {
    snapshots.add(number(snapshot, "snapshot-id"));
    Long parent = snapshot.get("parent-snapshot-id");
    if (parent != null) {
      childTimeByParent.merge(parent, number(snapshot, "timestamp-ms"), Math::max);
    }
    if (Math.max(snapshots.size(), childTimeByParent.size()) > MAX_SNAPSHOTS) {
      throw Unreadable.tooLarge();
    }
  }

  private void forEachEntry(Consumer<Map<String, Long>> action) {
    if (parser.currentToken() == JsonToken.VALUE_NULL) {
      return;
    }
    require(parser.currentToken() == JsonToken.START_ARRAY);
    while (parser.nextToken() == JsonToken.START_OBJECT) {
      Map<String, Long> entry = new HashMap<>();
      for (String name = parser.nextName(); name != null; name = parser.nextName()) {
        if (parser.nextToken() == JsonToken.VALUE_NUMBER_INT && NUMBERS.contains(name)) {
          entry.put(name, parser.getLongValue());
        }
        parser.skipChildren();
      }
      action.accept(entry);
    }
    require(parser.currentToken() == JsonToken.END_ARRAY);
  }

  /** Token by token, so that the bound holds within one value too. */
  private void copyValue(JsonGenerator out) {
    int depth = 0;
    for (JsonToken token = parser.currentToken(); ; token = parser.nextToken()) {
      out.copyCurrentEventExact(parser);
      if (kept.getBuffer().length() > MAX_KEPT_CHARS) {
        throw Unreadable.tooLarge();
      }
      depth += token.isStructStart() ? 1 : token.isStructEnd() ? -1 : 0;
      if (depth == 0) {
        return;
      }
    }
  }

  private static long number(Map<String, Long> fields, String name) {
    Long value = fields.get(name);
    if (value == null) {
      throw Unreadable.malformed();
    }
    return value;
  }

  private static void require(boolean wellFormed) {
    if (!wellFormed) {
      throw Unreadable.malformed();
    }
  }
}
