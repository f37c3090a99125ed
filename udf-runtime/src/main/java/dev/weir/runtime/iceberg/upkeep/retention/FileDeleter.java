package dev.weir.runtime.iceberg.upkeep.retention;

import java.util.ArrayList;
import java.util.List;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.SupportsBulkOperations;

/** Deletes files a thousand to a request, where the store can. */
final class FileDeleter {
  private static final int BATCH = 1000;

  private final FileIO io;
  private final Runnable progress;
  private final List<String> waiting = new ArrayList<>();
  private long deleted;

  FileDeleter(FileIO io, Runnable progress) {
    this.io = io;
    this.progress = progress;
  }

  void delete(String location) {
    waiting.add(location);
    if (waiting.size() >= BATCH) {
      flush();
    }
  }

  /** Returns how many files have been deleted in all. */
  long flush() {
    progress.run();
    if (io instanceof SupportsBulkOperations && !waiting.isEmpty()) {
      ((SupportsBulkOperations) io).deleteFiles(waiting);
    } else {
      waiting.forEach(io::deleteFile);
    }
    deleted += waiting.size();
    waiting.clear();
    return deleted;
  }
}
