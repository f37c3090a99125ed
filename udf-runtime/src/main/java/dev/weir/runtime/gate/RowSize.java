package dev.weir.runtime.gate;

import org.apache.flink.table.data.GenericArrayData;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.binary.BinarySection;
import org.apache.flink.table.data.binary.BinaryStringData;
import org.apache.flink.types.Row;
import org.jspecify.annotations.Nullable;

/** A cheap estimate of the memory that a row holds, to bound the gate when rows are large. */
final class RowSize {
  private static final int SMALL = 16;

  private RowSize() {}

  static long of(Row row) {
    long bytes = 0;
    for (int i = 0; i < row.getArity(); i++) {
      bytes += ofField(row.getField(i));
    }
    return bytes;
  }

  private static long ofField(@Nullable Object value) {
    long bytes = SMALL;
    if (value instanceof BinaryStringData) {
      BinaryStringData text = (BinaryStringData) value;
      bytes += text.getBinarySection() == null ? text.toString().length() : text.getSizeInBytes();
    } else if (value instanceof BinarySection) {
      bytes += ((BinarySection) value).getSizeInBytes();
    } else if (value instanceof byte[]) {
      bytes += ((byte[]) value).length;
    } else if (value instanceof GenericRowData) {
      GenericRowData row = (GenericRowData) value;
      for (int i = 0; i < row.getArity(); i++) {
        bytes += ofField(row.getField(i));
      }
    } else if (value instanceof GenericArrayData) {
      for (Object element : ((GenericArrayData) value).toObjectArray()) {
        bytes += ofField(element);
      }
    }
    return bytes;
  }
}
