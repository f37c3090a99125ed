package dev.weir.runtime.dynamodb.source;

import org.apache.flink.api.connector.source.SourceEvent;

/** What a reader and the enumerator tell each other of a split. */
final class SplitEvent implements SourceEvent {
  private static final long serialVersionUID = 1L;

  /** In the order in which they come. */
  enum Kind {
    /** The reader has emitted all of it. */
    FINISHED,
    /** A completed checkpoint has it as finished. */
    DONE,
    /** The enumerator has noted that, so the reader may drop it. */
    NOTED
  }

  final Kind kind;
  final String splitId;

  SplitEvent(Kind kind, String splitId) {
    this.kind = kind;
    this.splitId = splitId;
  }
}
