package dev.weir.runtime.iceberg.commit;

import java.io.IOException;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/** A run's batches that wait for their checkpoints to complete. This is what a snapshot holds. */
final class PendingCommits {
  private static final int VERSION = 1;

  final Run run;
  final NavigableMap<Long, Batch> batches = new TreeMap<>();
  private boolean tookSavepoint;

  PendingCommits(Run run) {
    this.run = run;
  }

  void noteSavepoint() {
    tookSavepoint = true;
  }

  /** Whether someone may come back to this run long after it has ended. */
  boolean mayHaveSavepoint() {
    return tookSavepoint || run.isStock();
  }

  byte[] serialize() throws IOException {
    DataOutputSerializer out = new DataOutputSerializer(256);
    out.writeInt(VERSION);
    out.writeUTF(run.id);
    out.writeUTF(run.jobId);
    out.writeUTF(run.operatorId);
    out.writeBoolean(tookSavepoint);
    out.writeInt(batches.size());
    for (Map.Entry<Long, Batch> batch : batches.entrySet()) {
      out.writeLong(batch.getKey());
      out.writeInt(batch.getValue().stored().length);
      out.write(batch.getValue().stored());
    }
    return out.getCopyOfBuffer();
  }

  static PendingCommits deserialize(byte[] stored) throws IOException {
    DataInputDeserializer in = new DataInputDeserializer(stored);
    int version = in.readInt();
    if (version != VERSION) {
      throw new IOException(
          "Cannot read version "
              + version
              + " of the Iceberg committer's state. Restore this snapshot with the release of Weir that took it.");
    }
    PendingCommits pending = new PendingCommits(new Run(in.readUTF(), in.readUTF(), in.readUTF()));
    pending.tookSavepoint = in.readBoolean();
    for (int left = in.readInt(); left > 0; left--) {
      long checkpoint = in.readLong();
      byte[] batch = new byte[in.readInt()];
      in.readFully(batch);
      pending.batches.put(checkpoint, new Batch(batch));
    }
    return pending;
  }
}
