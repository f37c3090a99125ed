package dev.weir.planner.preview;

import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.runtime.typeutils.RowDataSerializer;
import org.apache.flink.table.types.logical.RowType;

/** Rows by turn, in a form that can travel inside a function. */
final class SerializedRows implements Serializable {
  private static final long serialVersionUID = 1L;

  private final RowDataSerializer serializer;
  private final int[] counts;
  private final byte[] bytes;

  SerializedRows(RowType type, List<List<RowData>> turns) {
    serializer = new RowDataSerializer(type);
    counts = turns.stream().mapToInt(List::size).toArray();
    DataOutputSerializer out = new DataOutputSerializer(1024);
    try {
      for (List<RowData> turn : turns) {
        for (RowData row : turn) {
          serializer.serialize(row, out);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    bytes = out.getCopyOfBuffer();
  }

  List<List<RowData>> unpack() throws IOException {
    DataInputDeserializer in = new DataInputDeserializer(bytes);
    List<List<RowData>> turns = new ArrayList<>();
    for (int count : counts) {
      List<RowData> turn = new ArrayList<>();
      while (turn.size() < count) {
        turn.add(serializer.deserialize(in));
      }
      turns.add(turn);
    }
    return turns;
  }
}
