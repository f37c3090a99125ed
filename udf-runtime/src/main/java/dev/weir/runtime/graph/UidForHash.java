package dev.weir.runtime.graph;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Finds a uid that Flink hashes to a given operator id, so that an operator can go on under the id
 * that Flink once derived for it.
 *
 * <p>Flink's own way, {@code setUidHash}, only reads under the old id and then saves under the new
 * one. That leaves a source's enumerator without its state, and hides an Iceberg committer's
 * earlier commits from it.
 *
 * <p>The hash is MurmurHash3 (x64, 128 bits), each step of which can be undone. So for any first 16
 * bytes there is one last block that fits, and one in 65,536 of those is ASCII.
 */
final class UidForHash {
  private static final long C1 = 0x87c37b91114253d5L;
  private static final long C2 = 0x4cf5ad432745937fL;
  private static final long ADD1 = 0x52dce729;
  private static final long ADD2 = 0x38495ab5;
  private static final long UNDO_C1 = inverse(C1);
  private static final long UNDO_C2 = inverse(C2);
  private static final long UNDO_FIVE = inverse(5);
  private static final long HIGH_BITS = 0x8080808080808080L;
  private static final int LENGTH = 32;

  private UidForHash() {}

  static String of(String hex) {
    long end1 = Long.reverseBytes(Long.parseUnsignedLong(hex.substring(0, 16), 16));
    long end2 = Long.reverseBytes(Long.parseUnsignedLong(hex.substring(16), 16)) - end1;
    end1 = unmix(end1 - end2);
    end2 = unmix(end2) - end1;
    long goal1 = (end1 - end2) ^ LENGTH;
    long goal2 = end2 ^ LENGTH;

    ByteBuffer uid = ByteBuffer.allocate(LENGTH).order(ByteOrder.LITTLE_ENDIAN);
    uid.put("weir-pin".getBytes(UTF_8));
    long first1 = Long.rotateLeft(Long.rotateLeft(uid.getLong(0) * C1, 31) * C2, 27) * 5 + ADD1;
    for (long attempt = 0; ; attempt++) {
      long first2 =
          (Long.rotateLeft(Long.rotateLeft(attempt * C2, 33) * C1, 31) + first1) * 5 + ADD2;
      long mixed1 = Long.rotateRight((goal1 - ADD1) * UNDO_FIVE - first2, 27) ^ first1;
      long mixed2 = Long.rotateRight((goal2 - ADD2) * UNDO_FIVE - goal1, 31) ^ first2;
      long last1 = Long.rotateRight(mixed1 * UNDO_C2, 31) * UNDO_C1;
      long last2 = Long.rotateRight(mixed2 * UNDO_C1, 33) * UNDO_C2;
      if (((attempt | last1 | last2) & HIGH_BITS) == 0) {
        return new String(uid.putLong(attempt).putLong(last1).putLong(last2).array(), UTF_8);
      }
    }
  }

  private static long unmix(long mixed) {
    long value = (mixed ^ (mixed >>> 33)) * inverse(0xc4ceb9fe1a85ec53L);
    value = (value ^ (value >>> 33)) * inverse(0xff51afd7ed558ccdL);
    return value ^ (value >>> 33);
  }

  private static long inverse(long odd) {
    return BigInteger.valueOf(odd).modInverse(BigInteger.ONE.shiftLeft(Long.SIZE)).longValue();
  }
}
