package dev.weir.runtime.iceberg.upkeep.compaction;

import static java.util.stream.Collectors.toList;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.apache.iceberg.Schema;
import org.apache.iceberg.io.IOUtil;
import org.apache.iceberg.io.InputFile;
import org.apache.iceberg.io.SeekableInputStream;
import org.apache.iceberg.shaded.org.apache.parquet.format.FileMetaData;
import org.apache.iceberg.shaded.org.apache.parquet.format.RowGroup;
import org.apache.iceberg.shaded.org.apache.parquet.format.SchemaElement;
import org.apache.iceberg.shaded.org.apache.parquet.format.Util;

/** Parquet's reader loads the wanted columns of a whole row group at once. */
final class RowGroups {
  /** The footer's length, and the magic number. */
  private static final int TAIL_BYTES = 8;

  private RowGroups() {}

  /** Running out of heap could fail the job's own threads, so this is asked first. */
  static void refuseLargerThan(long maxBytes, InputFile file, Schema columns) throws IOException {
    long bytes = file.getLength() <= maxBytes ? 0 : largest(footerOf(file), columns);
    if (bytes > maxBytes) {
      throw new IllegalStateException(
          String.format(
              "%s has a row group of %d bytes, and the heap has room for %d. Rewrite it with another"
                  + " engine and a lower write.parquet.row-group-size-bytes, or set weir.upkeep.compaction to false.",
              file.location(), bytes, maxBytes));
    }
  }

  private static long largest(FileMetaData footer, Schema columns) {
    List<SchemaElement> leaves =
        footer.getSchema().stream().filter(SchemaElement::isSetType).collect(toList());
    long largest = 0;
    for (RowGroup group : footer.getRow_groups()) {
      long bytes = 0;
      for (int i = 0; i < leaves.size(); i++) {
        // A column of an imported file has no ID, and may be wanted under any name.
        if (!leaves.get(i).isSetField_id()
            || columns.findField(leaves.get(i).getField_id()) != null) {
          bytes += group.getColumns().get(i).getMeta_data().getTotal_compressed_size();
        }
      }
      largest = Math.max(largest, bytes);
    }
    return largest;
  }

  private static FileMetaData footerOf(InputFile file) throws IOException {
    try (SeekableInputStream stream = file.newStream()) {
      byte[] tail = new byte[TAIL_BYTES];
      stream.seek(file.getLength() - TAIL_BYTES);
      IOUtil.readFully(stream, tail, 0, TAIL_BYTES);
      stream.seek(
          file.getLength()
              - TAIL_BYTES
              - ByteBuffer.wrap(tail).order(ByteOrder.LITTLE_ENDIAN).getInt());
      return Util.readFileMetaData(new BufferedInputStream(stream));
    }
  }
}
